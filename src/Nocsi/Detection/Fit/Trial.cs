using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Fit;

/// <summary>
/// One account of some blocks: their detection with a constellation and pilots, and how well that explains them.
/// </summary>
internal sealed class Trial
{
    /// <summary>Whatever lies 60 dB below the signal counts as white noise. Rounding to four digits reaches about that.</summary>
    public const double NoiseFloor = 1e-6;

    private double? cost;

    /// <summary>
    /// Detects with <c>fast</c>, whatever the caller uses, so that a weak detector's errors are not blamed on the samples.
    /// </summary>
    public Trial(BlockSet blocks, Constellation constellation, CancellationToken cancellation)
    {
        (Blocks, Constellation, Cancellation) = (blocks, constellation, cancellation);
        var options = new DetectorOptions { Kind = DetectorKind.Fast, Threads = 1 };
        Result = new Detector(constellation, blocks.Pilots, options).Detect(blocks.Samples, blocks.Antennas, null, cancellation);
    }

    public BlockSet Blocks { get; }

    public Constellation Constellation { get; }

    public CancellationToken Cancellation { get; }

    public DetectionResult Result { get; }

    /// <summary>The cost of what this account assumes beyond the blocks, in nats.</summary>
    public double ExtraCost { get; init; }

    public Symptoms Symptoms => field ??= new Symptoms(Blocks, this);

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

    /// <summary>The mean objective over the most that noise alone would give, were the symbols free to take any value.</summary>
    public double Prominence => Result.Objective.ToArray().Average() / NoiseVariance
        / (Blocks.Users * Math.Pow(Math.Sqrt(Blocks.Antennas) + Math.Sqrt(Blocks.Slots), 2));

    /// <summary>
    /// The nats that it takes to describe the samples by this account: noise, channels and symbols. It compares any two accounts
    /// of the same samples, since a richer one pays for its freedom.
    /// </summary>
    public double Cost => cost ??= ExtraCost + Describe();

    public Trial On(BlockSet blocks, double extraCost = 0) => new(blocks, Constellation, Cancellation) { ExtraCost = extraCost };

    /// <summary>The same account of the first blocks alone.</summary>
    public Trial First(int blocks) => blocks >= Blocks.Count ? this : On(Blocks.First(blocks));

    private double Describe()
    {
        (double variance, int gains) = (NoiseVariance, Blocks.Antennas * Blocks.Users);
        double sum = (double)Blocks.Samples.Length * Math.Log(variance);
        for (int block = 0; block < Blocks.Count; block++)
        {
            double gain = Math.Max(Result.Objective[block] / gains / variance, 1);
            sum += gains * Math.Log(gain);
            for (int user = 0; user < Blocks.Users; user++)
                sum += SymbolCost(block, user, (1 - 1 / gain) / variance);
        }

        return sum;
    }

    /// <summary>A symbol costs the choice among all points, less the choice that the noise leaves open.</summary>
    /// <param name="block">The block.</param>
    /// <param name="user">The user.</param>
    /// <param name="weight">The log-likelihood of a unit of objective.</param>
    private double SymbolCost(int block, int user, double weight)
    {
        (int antennas, int slots) = (Blocks.Antennas, Blocks.Slots);
        ReadOnlySpan<Complex> channels = Result.ChannelRows[block], symbols = Result.SymbolRows[block];
        ReadOnlySpan<Complex> channel = channels.Slice(user * antennas, antennas), sequence = symbols.Slice(user * slots, slots);
        (Complex[] own, var combined, var energies) = (Blocks[block].ToArray(), new Complex[slots], new Complex[slots]);
        for (int other = 0; other < Blocks.Users; other++)
        {
            if (other != user)
                ComplexRows.AddOuter(own, -1, channels.Slice(other * antennas, antennas), symbols.Slice(other * slots, slots));
        }

        ComplexRows.Combine(channel, own, combined);
        ComplexRows.AddColumnProducts(own, shift: 0, energies);

        // Points whose likelihood is below exp(-Negligible) times the decision's add nothing.
        const double Negligible = 8;
        double energy = ComplexRows.Energy(sequence), objective = ComplexRows.Energy(channel) * energy, sum = 0;
        for (int slot = 0; slot < slots; slot++)
        {
            if (Result.IndexRows[block][user * slots + slot] < 0)
                continue;
            double open = 0, others = energy - sequence[slot].Energy();
            foreach (Complex point in Constellation.Points)
            {
                Complex step = point - sequence[slot];
                double match = energy * (objective + 2 * step.Dot(combined[slot])) + step.Energy() * energies[slot].Real;
                double loss = weight * (objective - match / (others + point.Energy()));
                open += loss < Negligible ? Math.Exp(-Math.Max(loss, 0)) : 0;
            }

            sum += Math.Log(Constellation.Points.Length / Math.Max(open, 1));
        }

        return sum;
    }
}
