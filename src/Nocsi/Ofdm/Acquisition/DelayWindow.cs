namespace Nocsi.Ofdm;

/// <summary>
/// A guess at how many samples a channel's paths spread over, with the test of whether training was sent through such a channel.
/// Without training, the share of the energy in the window follows a beta distribution. Evidence is Chernoff's bound on its tail:
/// a match with evidence <c>e</c> arises by chance with a probability below <c>exp(-e)</c>.
/// </summary>
internal sealed class DelayWindow(OfdmFrame frame, int width)
{
    private const double LargestShare = 0.999;

    private readonly double oversampling = frame.Oversampling;

    public int Width => width;

    /// <summary>The part of the band's dimensions that the window covers.</summary>
    private double ChanceShare => (width + oversampling - 1) / frame.FftSize;

    public static int Widest(OfdmFrame frame) => Math.Clamp(frame.Prefix, 1, Math.Max(frame.FftSize / 4, 1));

    /// <summary>Widths from one sample up to the prefix, about a half larger each time.</summary>
    public static DelayWindow[] For(OfdmFrame frame)
    {
        int widest = Widest(frame);
        List<int> widths = [1];
        while (widths[^1] < widest)
            widths.Add(Math.Min((3 * widths[^1] + 1) / 2, widest));
        return [.. widths.Select(width => new DelayWindow(frame, width))];
    }

    /// <summary>
    /// How far a mean share from <see cref="TrainingMatch"/> lies above chance, as a part of the band's energy.
    /// </summary>
    public double Excess(double meanShare) => meanShare * (width + oversampling - 1) / oversampling - ChanceShare;

    /// <summary>The evidence in an excess that is the mean of independent looks, one for each symbol and antenna.</summary>
    public double Evidence(double excess, int looks)
    {
        double chance = ChanceShare, share = Math.Min(chance + excess, LargestShare);
        double divergence = chance * Math.Log(chance / share) + (1 - chance) * Math.Log((1 - chance) / (1 - share));
        return share > chance ? looks * frame.FftSize / oversampling * divergence : 0;
    }

    /// <summary>The least mean share that gives this much evidence.</summary>
    public double Threshold(double evidence, int looks)
    {
        (double low, double high) = (0, 1);
        while (high - low > 1e-9)
        {
            double middle = (low + high) / 2;
            (low, high) = Evidence(Excess(middle), looks) < evidence ? (middle, high) : (low, middle);
        }

        return high;
    }
}
