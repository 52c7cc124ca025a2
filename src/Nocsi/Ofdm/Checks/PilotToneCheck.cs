using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Whether the pilot tones are a frame's, judged with the training's channel and without decisions. The right values add up
/// in each symbol, keep their sign from one symbol to the next, and continue the training's phase.
/// </summary>
/// <param name="symbols">The burst.</param>
/// <param name="subcarriers">Its data subcarriers and then its tones, before any tracking.</param>
/// <param name="payloadSymbols">How many of the first payload symbols can be relied on.</param>
/// <param name="energy">The mean energy of the data.</param>
internal sealed class PilotToneCheck(BurstSymbols symbols, Subcarrier[] subcarriers, int payloadSymbols, double energy)
{
    // Over more symbols than this, a clock offset turns the tones apart.
    private const int MaxSymbols = 48;

    // One wrong sign among four tones leaves an agreement of 0.25.
    private const double LeastAgreement = 0.55;
    private const double TellingDeviations = 4;

    // Enough symbols to show a wrong polarity.
    private const int EarlySymbols = 8;
    private const double EarlyAgreement = 0.7;

    // A jump of a quarter turn leaves a square constellation looking right. The test needs a few symbols to tell it from a rate.
    private const double MaxJump = 1.1;
    private const int SymbolsForJump = 4;

    private readonly int count = Math.Min(payloadSymbols, MaxSymbols);
    private readonly int dataBins = symbols.Frame.DataBins.Length;

    /// <summary>Whether some user's tones are clearly not those of a frame that has them in the same bins.</summary>
    public bool Contradicts(OfdmFrame frame) =>
        count > 0 && frame.PilotTones.Length > 0 && symbols.Users <= symbols.Antennas
        && Enumerable.Range(0, symbols.Users).Any(user => Contradicts(frame, user));

    /// <summary>The built-in frame that differs from the burst's only in its tones, and that they do not contradict.</summary>
    public string? FittingBuiltIn() => OfdmFrame.BuiltIn.FirstOrDefault(entry =>
        entry.Value.PilotTones.Select(tone => tone.Bin).SequenceEqual(symbols.Frame.PilotTones.Select(tone => tone.Bin))
        && entry.Value.Training.SequenceEqual(symbols.Frame.Training) && !Contradicts(entry.Value)).Key;

    /// <summary>The mean product of each sum with the conjugate of the one before.</summary>
    private static Complex Step(ReadOnlySpan<Complex> sums) =>
        sums.Length == 1 ? sums[0].Energy() : ComplexRows.Dot(sums[..^1], sums[1..]) / (sums.Length - 1);

    /// <summary>
    /// Tones that agree at first are the frame's, in a channel that leaves the training's. In a quick fade only the first two
    /// sums have their full energy, and the rest need only keep their sign.
    /// </summary>
    private static bool AgreeAtFirst(ReadOnlySpan<Complex> sums, double fullEnergy)
    {
        bool startsFull = Step(sums[..2]).Magnitude >= EarlyAgreement * fullEnergy;
        double energyLeft = startsFull ? Math.Min(ComplexRows.Energy(sums) / sums.Length, fullEnergy) : fullEnergy;
        return Step(sums).Magnitude >= EarlyAgreement * energyLeft;
    }

    private bool Contradicts(OfdmFrame frame, int user)
    {
        Subcarrier[] tones = subcarriers[dataBins..];
        (Complex[] sums, double gain, double expected) = (new Complex[count], Gain(user), 0);
        foreach ((int at, Subcarrier tone) in tones.Index())
        {
            expected += gain * frame.PilotTones[at].Value.Energy() / tone.Variance(user);
            for (int symbol = 0; symbol < count; symbol++)
                sums[symbol] += tone.Combined(user, symbol) * frame.ToneValue(at, symbol).Conjugate() / tone.Variance(user);
        }

        Complex step = Step(sums);
        double agreement = step.Magnitude / (expected * expected), snr = gain * expected;

        // The training's own error adds the last term, and does not average out.
        double deviation = Math.Sqrt((2 + 1 / snr) / (snr * count) + 0.5 / snr);
        if (agreement < Math.Min(LeastAgreement, 1 - TellingDeviations * deviation))
            return count <= EarlySymbols || !AgreeAtFirst(sums.AsSpan(0, EarlySymbols), expected * expected);

        int own = (user + 1) * frame.TrainingSymbols - 1;
        double elapsed = (double)(symbols.BodyStart(symbols.TrainingSlots) - symbols.BodyStart(own)) / frame.SymbolLength
            + (frame.TrainingSymbols - 1) / 2.0;
        Complex start = sums.Take(SymbolsForJump).Select((sum, at) => sum * Vectors.Turn(-step.Phase * (elapsed + at)))
            .Aggregate(Complex.Add);
        return count >= SymbolsForJump && Math.Abs(start.Phase) > MaxJump + TellingDeviations * elapsed * deviation / count
            && TellingDeviations * deviation < MaxJump;
    }

    /// <summary>The size of the combined data over that of the points. A noisy channel estimate makes it less than 1.</summary>
    private double Gain(int user)
    {
        (double received, double sent) = (0, 0);
        foreach (Subcarrier subcarrier in subcarriers.AsSpan(0, dataBins))
        {
            double variance = subcarrier.Variance(user), weight = 1 / (variance + energy);
            double power = Enumerable.Range(0, count).Average(symbol => subcarrier.Combined(user, symbol).Energy());
            received += weight * (power - variance);
            sent += weight * energy;
        }

        return Math.Sqrt(Math.Clamp(received / sent, 0, 1));
    }
}
