using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Fit;

/// <summary>One account of some blocks: their detection with a constellation and pilots, and how well that explains them.</summary>
internal sealed class Trial
{
    /// <summary>Whatever lies 60 dB below the signal counts as white noise. Rounding to four digits reaches about that.</summary>
    public const double NoiseFloor = 1e-6;

    // The first guess is nearly always the answer. This little search fixes the rest where the SNR is high enough to notice.
    private const long MaxWork = 20_000;

    private double? cost;

    /// <summary>Detects with a method of its own, so that a weak detector's errors are not blamed on the samples.</summary>
    public Trial(BlockSet blocks, Constellation constellation, CancellationToken cancellation)
    {
        (Blocks, Constellation, Cancellation) = (blocks, constellation, cancellation);
        var options = new DetectorOptions { Threads = 1, MaxWork = MaxWork };
        Result = new Detector(constellation, blocks.Pilots, options).Detect(blocks.Samples, blocks.Antennas, null, cancellation);
    }

    public BlockSet Blocks { get; }

    public Constellation Constellation { get; }

    public CancellationToken Cancellation { get; }

    public DetectionResult Result { get; }

    /// <summary>The cost of what this account assumes beyond the blocks, in nats.</summary>
    public double ExtraCost { get; init; }

    public Symptoms Symptoms => field ??= new Symptoms(this);

    /// <summary>The energy that is left in each sample.</summary>
    public double NoiseVariance
    {
        get
        {
            double sum = 0;
            for (int block = 0; block < Result.Blocks; block++)
                sum += Result.NoiseVariance[block] + NoiseFloor * Result.Objective[block] / Blocks.BlockLength;
            return Math.Max(sum / Result.Blocks, double.Epsilon);
        }
    }

    /// <summary>
    /// The nats that it takes to describe the samples by this account: noise, channels and symbols. It compares any two accounts
    /// of the same samples, since a richer one pays for its freedom.
    /// </summary>
    public double Cost => cost ??= ExtraCost + Describe();

    public Trial On(BlockSet blocks, double extraCost = 0) => new(blocks, Constellation, Cancellation) { ExtraCost = extraCost };

    private double Describe()
    {
        (double variance, int gains) = (NoiseVariance, Blocks.Antennas * Blocks.Users);
        double sum = (double)Blocks.Samples.Length * Math.Log(variance);
        var combined = new Complex[Blocks.Slots];
        for (int block = 0; block < Blocks.Count; block++)
        {
            sum += gains * Math.Log(Math.Max(Result.Objective[block] / gains / variance, 1));
            for (int user = 0; user < Blocks.Users; user++)
                sum += SymbolCost(block, user, variance, combined);
        }

        return sum;
    }

    /// <summary>A symbol costs the choice among all points, less the choice that the noise leaves open.</summary>
    private double SymbolCost(int block, int user, double variance, Complex[] combined)
    {
        (int antennas, int slots) = (Blocks.Antennas, Blocks.Slots);
        ReadOnlySpan<Complex> channels = Result.ChannelRows[block], symbols = Result.SymbolRows[block];
        ReadOnlySpan<Complex> channel = channels.Slice(user * antennas, antennas);
        ComplexRows.Combine(channel, Blocks[block], combined);
        for (int other = 0; other < Blocks.Users; other++)
            ComplexRows.AddScaled(combined, -ComplexRows.Dot(channel, channels[(other * antennas)..]), symbols[(other * slots)..]);

        // Points whose likelihood is below exp(-Negligible) times the decision's add nothing.
        const double Negligible = 8;
        double gain = ComplexRows.Energy(channel), sum = 0;
        for (int slot = 0; slot < slots; slot++)
        {
            if (Result.IndexRows[block][user * slots + slot] < 0)
                continue;
            double open = 0;
            foreach (Complex point in Constellation.Points)
            {
                Complex step = point - symbols[user * slots + slot];
                double loss = (gain * step.Energy() - 2 * step.Dot(combined[slot])) / variance;
                open += loss < Negligible ? Math.Exp(-Math.Max(loss, 0)) : 0;
            }

            sum += Math.Log(Constellation.Points.Length / open);
        }

        return sum;
    }
}
