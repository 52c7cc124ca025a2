using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>Hands any other worker mirrored and whitened copies of its blocks, and turns its channels back.</summary>
internal sealed unsafe class WhiteningWorker(IBlockWorker decider, NoiseModel? noise, bool mirror) : IBlockWorker
{
    // Enough short blocks to fill the lanes of the widest vector, unless they would outgrow the cache.
    private const int MostBlocks = 16;
    private const int MostSamples = 1 << 16;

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
                    Prepare(batch.Samples(first + block), first + block, noise, mirror, copies.AsSpan(block * length, length));
                var samples = new SampleBlock(start, isDouble: true, batch.Antennas, batch.Pilots.Slots);
                decider.Detect(redirected = batch.Redirect(samples.Skip(-first), redirected), first, blocks);
                for (int block = first; block < first + blocks; block++)
                    TurnBack(batch.Result, block);
            }
        }
    }

    /// <summary>Writes a block as a detector is to see it. A bad sample is refused before whitening spreads it.</summary>
    public static void Prepare(SampleBlock samples, long block, NoiseModel? noise, bool mirror, Span<Complex> copy)
    {
        if (!double.IsFinite(samples.Energy()))
            samples.CheckedScale(block);
        samples.CopyTo(copy);
        Prepare(copy, noise, mirror);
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

    private void TurnBack(DetectionResult result, int block)
    {
        if (noise is null)
            return;
        for (int user = 0; user < result.Users; user++)
            noise.Colour(result.ChannelRows[block].Slice(user * result.Antennas, result.Antennas));
        result.NoiseVarianceRows[block][0] *= noise.MeanVariance;
    }
}
