using System.Numerics;
using Nocsi.Fit;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fading;

/// <summary>
/// The check of fit for <c>ml-fading</c>. It detects some blocks under the statistics that suit them best, tests what is left,
/// and compares the statistics that were given with those.
/// </summary>
internal sealed class FadingFit
{
    // A channel that turns by less than this many cycles in a block is left to the tests for a constant one.
    private const double StillCycles = 0.02;

    // Given statistics must lose this many nats, which chance does not, and so many for each symbol and each sample to matter.
    private const double DecisiveNats = 25, DecisiveNatsPerSymbol = 0.2, DecisiveNatsPerSample = 0.02;

    // Errors of the symbols matter from this share of the squared distance between points, and from twice what noise gives.
    private const double LeastSymbolError = 0.025, NoiseMargin = 2;

    // The first guess nearly always is the decision, and no proof is needed.
    private const long Work = 100_000;

    private readonly BlockSet blocks;
    private readonly Constellation constellation;
    private readonly CancellationToken token;
    private readonly FadingStatistics learned;

    /// <summary>The blocks are whitened, and of moderate size.</summary>
    public FadingFit(BlockSet blocks, Constellation constellation, CancellationToken token)
    {
        this.blocks = blocks;
        this.constellation = constellation;
        this.token = token;
        learned = new FadingLearner(blocks, constellation, VectorWidths.Widest, token).Learn(null, null, unit: 1);
    }

    public bool IsStill => learned.Covariance.Doppler * blocks.Slots < StillCycles;

    /// <summary>Null unless a Jakes spectrum explains the blocks far better than the statistics that were given.</summary>
    public FitWarning? Compare(FadingStatistics? given)
    {
        if (given is null || !blocks.Samples.AsSpan().ContainsAnyExcept(Complex.Zero))
            return null;
        double perSample = DecisiveNatsPerSample + DecisiveNatsPerSymbol / blocks.Antennas;
        return Cost(Detect(given)) - Cost(Detect(learned)) > perSample + DecisiveNats / blocks.Samples.Length
            ? BlockWarnings.OtherFading(learned.Covariance.Doppler!.Value)
            : null;
    }

    /// <summary>What is wrong with the noise, or else with the symbols, under the better of the two statistics.</summary>
    public FitWarning[] Explain(FadingStatistics? given, bool isWhitened)
    {
        DetectionResult result = Detect(learned);
        if (given is not null && Detect(given) is var told && Cost(told) < Cost(result))
            result = told;
        var residual = new Complex[blocks.Samples.Length];
        for (int at = 0; at < residual.Length; at++)
        {
            Complex symbol = result.SymbolRows[at / blocks.BlockLength][at % blocks.Slots];
            residual[at] = blocks.Samples[at] - result.ChannelPerSlot[at] * symbol;
        }

        if (blocks.SilentSlot() is >= 0 and var silent)
            return [BlockWarnings.SilentSlot(silent)];
        if (NoiseWarning(result, residual, isWhitened) is { } noise)
            return [noise];
        (Tally Along, Tally Beside, double Signal)[] slots = Split(result, residual);
        int[] missing = [.. Enumerable.Range(0, blocks.Slots).Where(slot => Misses([slots[slot]]))];
        return missing.Length == 0 && !Misses(slots) ? []
            : missing.Length == 0 || (missing.Length > 3 && Misses(slots)) ? [BlockWarnings.Misfit(slot: null)]
            : missing.Any(slot => !blocks.Pilots.IsData(0, slot)) ? [BlockWarnings.PilotsMiss()]
            : [BlockWarnings.Misfit(missing[0])];
    }

    private static double OwnWeight(DetectionResult result, int slot) =>
        Math.ScaleB(result.Smoother!.Weights[slot * (result.Slots + 1)].Real, result.Smoother.Exponent);

    private DetectionResult Detect(FadingStatistics statistics)
    {
        var options = new DetectorOptions
        {
            Kind = DetectorKind.MlFading,
            Threads = 1,
            MaxWork = Work,
            ChannelPerSlot = true,
            ChannelCovariance = statistics.Covariance,
            NoiseVariance = statistics.NoiseVariance,
        };
        return new Detector(constellation, blocks.Pilots, options).Detect(blocks.Samples, blocks.Antennas, null, token);
    }

    /// <summary>Minus the log-likelihood of a sample, at the common scale of R and v that suits best.</summary>
    private double Cost(DetectionResult result)
    {
        Smoother smoother = result.Smoother!;
        var rest = new Cholesky(blocks.Slots);
        smoother.Weights.CopyTo(rest.Entries, 0);
        ComplexRows.Scale(rest.Entries, -Math.ScaleB(1, smoother.Exponent));
        for (int slot = 0; slot < blocks.Slots; slot++)
            rest[slot, slot] += 1;
        if (!rest.TryFactor(leastPivot: 0))
            return double.NaN;
        double energy = ComplexRows.Energy(blocks.Samples), left = energy - result.Objective.ToArray().Sum();
        return Math.Log(Math.Max(left, 0) + Trial.NoiseFloor * energy)
            - 2 * Enumerable.Range(0, blocks.Slots).Average(slot => Math.Log(rest[slot, slot].Real));
    }

    private FitWarning? NoiseWarning(DetectionResult result, Complex[] residual, bool isWhitened)
    {
        double kept = Enumerable.Range(0, blocks.Slots).Sum(slot => Math.Pow(1 - OwnWeight(result, slot), 2));
        double floor = Trial.NoiseFloor * ComplexRows.Energy(blocks.Samples) / residual.Length;
        NoiseModel noise = new NoiseSnapshots(residual, blocks.Antennas, blocks.Slots, blocks.Count * kept, floor).Learn();

        // Where the antennas fade together, the error of the channel has a direction too: the user's.
        double harmless = NoiseMargin * NoiseSymptoms.HarmlessPower(blocks.Antennas);
        double leak = blocks.Antennas * (blocks.Slots - kept) / blocks.Slots / 4;
        if (noise.Spikes.Any(spike => spike.Power > harmless + leak))
            return BlockWarnings.Interferer(isWhitened);
        double[] sorted = [.. noise.Deviations.Order()];
        double spread = Math.Pow(sorted[^1] / sorted[(sorted.Length - 1) / 4], 2), freedom = blocks.Count * kept;
        return Significance.ToWarn.Exceeds(spread / NoiseSymptoms.UnequalMargin, freedom, freedom)
            ? BlockWarnings.UnequalNoise(isWhitened, (Array.IndexOf(noise.Deviations, sorted[^1]), spread))
            : null;
    }

    /// <summary>
    /// Splits each slot's residual along and beside the channel that the other slots predict, which is independent of its noise.
    /// </summary>
    private (Tally Along, Tally Beside, double Signal)[] Split(DetectionResult result, Complex[] residual)
    {
        var slots = new (Tally Along, Tally Beside, double Signal)[blocks.Slots];
        for (int column = 0; column < blocks.Count * blocks.Slots; column++)
        {
            (int block, int slot) = Math.DivRem(column, blocks.Slots);
            double gain = 1 / Math.Max(1 - OwnWeight(result, slot), Trial.NoiseFloor), signal = 0, error = 0;
            Complex overlap = 0;
            for (int at = block * blocks.BlockLength + slot; at < (block + 1) * blocks.BlockLength; at += blocks.Slots)
            {
                Complex innovation = residual[at].Times(gain), predicted = blocks.Samples[at] - innovation;
                overlap += predicted.Conjugate() * innovation;
                signal += predicted.Energy();
                error += innovation.Energy();
            }

            if (signal == 0)
                continue;
            slots[slot].Along.Add(overlap.Energy() / signal, 1);
            slots[slot].Beside.Add(error - overlap.Energy() / signal, blocks.Antennas - 1);
            slots[slot].Signal += signal;
        }

        return slots;
    }

    private bool Misses((Tally Along, Tally Beside, double Signal)[] slots)
    {
        (Tally along, Tally beside) = (default, default);
        foreach ((Tally Along, Tally Beside, double) slot in slots)
        {
            along.Add(slot.Along.Energy, slot.Along.Freedom);
            beside.Add(slot.Beside.Energy, slot.Beside.Freedom);
        }

        ConstellationGeometry shape = constellation.Geometry;
        double least = LeastSymbolError * shape.MinDistanceSquared / shape.MeanEnergy * slots.Sum(slot => slot.Signal);
        return beside.Freedom > 0 && along.Exceeds(beside, NoiseMargin) && along.Energy - along.Freedom * beside.Mean > least;
    }
}
