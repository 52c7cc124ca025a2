using System.Numerics;
using Nocsi.Fit;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>
/// Learns the noise from blocks that hold signal too: whiten, detect, and describe what the decisions leave. A user whose
/// channel never changes looks like an interferer at first, so several starts compete.
/// </summary>
internal sealed class NoiseLearner(Constellation constellation, CancellationToken cancellation)
{
    // The starts compete on this many samples. Only the winner sees them all.
    private const int SamplesToCompete = 1 << 16;

    // Two rounds usually do. More follow while each saves this many nats a symbol.
    private const int MostRounds = 10;
    private const double LeastProgress = 0.02;

    // A steady channel loses only to a start that finds 3% of the antennas' own noise to be signal.
    private const double ClearlyQuieter = 0.03;

    /// <summary>The noise of a caller's first blocks.</summary>
    public NoiseModel Learn<TSample>(ReadOnlySpan<TSample> samples, int antennas, Pilots pilots, bool mirror)
        where TSample : unmanaged
    {
        int given = Batch.CountBlocks(samples.Length, antennas, pilots, noise: null);
        if (given == 0 || pilots.Slots <= pilots.Users)
        {
            throw new InvalidInputException(
                "The noise cannot be learned without a block that has more slots than users. Give one.");
        }

        int count = Math.Min(given, NoiseModel.BlocksToLearn(antennas, pilots.Slots));
        (BlockSet blocks, double scale) = WhiteningWorker.First(count, samples, antennas, pilots, noise: null, mirror);
        NoiseModel noise = Learn(blocks.WithPilotsTimes(1)).Noise;

        // Whitening divides by the deviations, so they stay where that cannot overflow.
        return new NoiseModel(
            [.. noise.Deviations.Select(deviation => Math.Max(deviation / scale, 1e-300))], noise.Spikes,
            [.. noise.Offset.ToArray().Select(value => value / scale)]);
    }

    /// <summary>The noise of blocks whose samples are of moderate size, and their detection through it.</summary>
    public (NoiseModel Noise, Trial Trial) Learn(BlockSet blocks)
    {
        BlockSet few = blocks.First(Math.Max(SamplesToCompete / blocks.BlockLength, 8));
        var starts = new NoiseStarts(blocks);
        (NoiseModel Noise, Trial Trial) best = Improve(few, starts.Everything, MostRounds);
        if (starts.SparingSteadyUsers() is { } sparing)
        {
            // A neighbour with the same constellation may fit as well as the user does, but its pilots do not add up.
            (NoiseModel Noise, Trial Trial) steady = Improve(few, sparing, MostRounds);
            bool isBeaten = Rank(best.Trial).CompareTo(Rank(steady.Trial)) < 0
                && OwnLevel(best.Noise) < OwnLevel(steady.Noise) - ClearlyQuieter;
            best = isBeaten ? best : steady;
        }
        else
        {
            best = starts.Others().Select(start => Improve(few, start, MostRounds)).Append(best).MinBy(end => Rank(end.Trial));
        }

        return few == blocks ? best : Improve(blocks, best.Noise, rounds: 1);
    }

    /// <summary>Lower is better. Taking a steady user for noise describes the samples well too, but leaves no signal.</summary>
    private static (double Faintness, double Cost) Rank(Trial trial) => (-Math.Min(trial.Prominence, 1), trial.Cost);

    /// <summary>The mean over the antennas of the logarithm of their own noise variance.</summary>
    private static double OwnLevel(NoiseModel noise) => 2 * noise.Deviations.Average(Math.Log);

    /// <summary>
    /// What it costs to describe the model, and to turn a description of whitened blocks into one of the samples.
    /// </summary>
    private static double Cost(NoiseModel noise, BlockSet blocks)
    {
        double columns = blocks.Count * blocks.Slots;
        double vectors = 0.5 + noise.Spikes.Length + (noise.Offset.ContainsAnyExcept(Complex.Zero) ? 1 : 0);
        double logDeterminant = noise.Antennas * OwnLevel(noise) + noise.Spikes.Sum(spike => Math.Log(spike.Power));
        return columns * logDeterminant + vectors * noise.Antennas * Math.Log(columns);
    }

    private static NoiseModel Describe(Residual residual, BlockSet blocks)
    {
        Complex[] offset = residual.TakeOffset();
        NoiseModel noise = new NoiseSnapshots(residual.Values, blocks.Antennas, blocks.Slots, residual.Freedom).Learn();

        // An offset is kept only where chance does not explain it, and then without the part that chance adds.
        Complex[] whitened = [.. offset];
        noise.Whiten(whitened);
        double clearness = ComplexRows.Energy(whitened) * residual.OffsetWeight;
        bool isClear =
            Significance.ToWarn.Exceeds(clearness / blocks.Antennas, blocks.Antennas, residual.Freedom * blocks.Antennas);
        ComplexRows.Scale(offset, isClear ? 1 - blocks.Antennas / clearness : 0);
        return new NoiseModel(noise.Deviations, noise.Spikes, offset);
    }

    private (NoiseModel Noise, Trial Trial) Improve(BlockSet blocks, NoiseModel noise, int rounds)
    {
        double cost = double.PositiveInfinity;
        for (int round = 0; ; round++)
        {
            var trial = new Trial(blocks.Whitened(noise), constellation, cancellation) { ExtraCost = Cost(noise, blocks) };
            if (round == rounds || (round > 0 && !(trial.Cost < cost - LeastProgress * trial.Result.Indices.Length)))
                return (noise, trial);

            // A start has the scatter of the users' channels in it, so its cost is no measure.
            cost = round > 0 ? trial.Cost : cost;
            noise = Describe(new Residual(blocks, trial.Result.Symbols), blocks);
        }
    }
}
