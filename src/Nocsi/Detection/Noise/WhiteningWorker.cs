using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Fit;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>Hands any other worker mirrored and whitened copies of its blocks, and turns its channels back.</summary>
internal sealed unsafe class WhiteningWorker(IBlockWorker decider, NoiseModel? noise, bool mirror) : IBlockWorker
{
    // Enough short blocks to fill the lanes of the widest vector, unless they would outgrow the cache.
    private const int MostBlocks = 16;
    private const int MostSamples = 1 << 16;

    // The energy of a whitened block stays within this factor of 1, so that neither it nor its rounding leaves the range.
    private const double EnergyRange = 1e280;

    // A proof leaves this share of the objective for the rounding in the whitening.
    private const double MaxDoubt = 2e-7;

    private readonly double[] energies = new double[MostBlocks];
    private Complex[] copies = [];
    private Batch? redirected;

    public void Detect(Batch batch, int firstBlock, int count)
    {
        int length = batch.Antennas * batch.Pilots.Slots, step = Math.Clamp(MostSamples / length, 1, MostBlocks);
        copies = copies.Length < step * length ? new Complex[step * length] : copies;
        fixed (Complex* start = copies)
        {
            for (int first = firstBlock; first < firstBlock + count; first += step)
            {
                int blocks = Math.Min(step, firstBlock + count - first);
                for (int block = 0; block < blocks; block++)
                {
                    Span<Complex> copy = copies.AsSpan(block * length, length);
                    energies[block] = Prepare(batch.Samples(first + block), first + block, noise, mirror, copy);
                }

                var samples = new SampleBlock(start, isDouble: true, batch.Antennas, batch.Pilots.Slots);
                decider.Detect(redirected = batch.Redirect(samples.Skip(-first), redirected), first, blocks);
                for (int block = first; block < first + blocks; block++)
                    TurnBack(batch.Result, block, energies[block - first]);
            }
        }
    }

    /// <summary>A caller's first blocks as a detector is to see them, times a scale that gives them a moderate size.</summary>
    public static (BlockSet Blocks, double Scale) First<TSample>(
        int count, ReadOnlySpan<TSample> samples, int antennas, Pilots pilots, NoiseModel? noise, bool mirror)
        where TSample : unmanaged
    {
        var blocks = new BlockSet(new Complex[count * antennas * pilots.Slots], antennas, pilots);
        fixed (TSample* start = samples)
        {
            var first = new SampleBlock(start, typeof(TSample) == typeof(Complex), antennas, pilots.Slots);
            for (int block = 0; block < count; block++)
                Prepare(first.Skip(block), block, noise, mirror, blocks[block]);
        }

        return (blocks, BlockSet.Normalise(blocks.Samples, antennas, pilots.Slots));
    }

    /// <summary>Writes a block as a detector is to see it. A bad sample is refused before whitening spreads it.</summary>
    /// <returns>The energy of the whitened block, or 0 with no noise to whiten.</returns>
    public static double Prepare(SampleBlock samples, long block, NoiseModel? noise, bool mirror, Span<Complex> copy)
    {
        if (!double.IsFinite(samples.Energy()))
            samples.CheckedScale(block);
        samples.CopyTo(copy);
        Prepare(copy, noise, mirror);
        if (noise is null)
            return 0;
        double energy = ComplexRows.Energy(copy);
        return energy is > 1 / EnergyRange and < EnergyRange || IsOffsetAlone(samples, noise, mirror)
            ? energy
            : throw new InvalidInputException(
                block, "lies outside the limits of 1e-140 and 1e140 once it is whitened. Give the noise in the samples' units.");
    }

    [MethodImpl(Jit.Hot)]
    public static void Prepare(Span<Complex> copy, NoiseModel? noise, bool mirror)
    {
        if (mirror)
        {
            foreach (ref Complex value in copy)
                value = value.Conjugate();
        }

        noise?.Whiten(copy);
    }

    private static bool IsOffsetAlone(SampleBlock samples, NoiseModel noise, bool mirror)
    {
        for (int at = 0; at < samples.Antennas * samples.Slots; at++)
        {
            (int antenna, int slot) = Math.DivRem(at, samples.Slots);
            if (samples[antenna, slot] != (mirror ? noise.Offset[antenna].Conjugate() : noise.Offset[antenna]))
                return false;
        }

        return true;
    }

    /// <summary>The root of any objective is a norm of the block, and so is off by no more than the block is.</summary>
    private static void AllowForRounding(DetectionResult result, int block, double error)
    {
        double root = Math.Sqrt(result.Objective[block]);
        if (result.Proven[block] && 4 * error <= MaxDoubt * root)
            return;
        result.ProvenRows.Set(block, false);
        result.UpperBoundRows.Set(block, Math.Pow(Math.Sqrt(result.UpperBound[block]) + error, 2));
    }

    private void TurnBack(DetectionResult result, int block, double energy)
    {
        if (noise is null)
            return;
        for (int user = 0; user < result.Users; user++)
            noise.Whitening.Undo(result.ChannelRows[block].Slice(user * result.Antennas, result.Antennas));
        if (!result.ChannelPerSlot.IsEmpty)
            noise.Whitening.Undo(result.ChannelPerSlotRows[block]);
        result.NoiseVarianceRows[block][0] *= noise.MeanVariance;
        AllowForRounding(result, block, noise.Whitening.Error * Math.Sqrt(energy));
    }
}
