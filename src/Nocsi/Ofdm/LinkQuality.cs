using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>Sums up how good the link was, over any number of detected batches.</summary>
/// <param name="constellation">The points of the data.</param>
/// <param name="options">The detector's, if it mirrors or whitens. The antennas are then combined in the same way.</param>
public sealed class LinkQuality(Constellation constellation, DetectorOptions? options = null)
{
    private double signal, noise, errorEnergy, symbolEnergy;

    /// <summary>The SNR per antenna and user. Null while it is not finite, as with noise-free or empty blocks.</summary>
    public double? SnrDb => 10 * Math.Log10(signal / noise) is var snr && double.IsFinite(snr) ? snr : null;

    /// <summary>
    /// The root mean square distance of the combined data symbols from their decisions, relative to the decisions' size.
    /// </summary>
    public double? Evm => symbolEnergy > 0 ? Math.Sqrt(errorEnergy / symbolEnergy) : null;

    /// <summary>Counts the channels and the noise of a batch towards <see cref="SnrDb"/>.</summary>
    public void AddChannels(DetectionResult result)
    {
        if (result.Fading is var (covariance, noiseVariance))
        {
            AddPowers(result.Blocks * covariance.Power * constellation.Geometry.MeanEnergy, result.Blocks * noiseVariance);
            return;
        }

        for (int row = 0; row < result.Blocks * result.Users; row++)
        {
            // A channel estimate holds noise of its own, which is taken off.
            double variance = result.NoiseVariance[row / result.Users];
            double estimateNoise = variance / result.Symbols.Slice(row * result.Slots, result.Slots).Energy();
            double gain = result.Channel.Slice(row * result.Antennas, result.Antennas).Energy() / result.Antennas - estimateNoise;
            (signal, noise) = (signal + gain * constellation.Geometry.MeanEnergy, noise + variance);
        }
    }

    /// <summary>
    /// Combines the antennas of each block with its detected channel, and counts the distances towards <see cref="Evm"/>.
    /// </summary>
    /// <returns><c>[block, user, slot]</c>: the symbols before any decision.</returns>
    public Complex[] Combine(ReadOnlySpan<Complex> samples, DetectionResult result)
    {
        var combiner = new ZeroForcing(result.Users);
        var combined = new Complex[result.Symbols.Length];
        (int blockLength, int rowLength) = (result.Antennas * result.Slots, result.Users * result.Slots);
        (var seen, var channel) = (new Complex[blockLength], new Complex[result.Users * result.Antennas]);
        for (int block = 0; block < result.Blocks; block++)
        {
            samples.Slice(block * blockLength, blockLength).CopyTo(seen);
            result.ChannelRows[block].CopyTo(channel);
            WhiteningWorker.Prepare(seen, options?.Noise, options?.Mirror ?? false);
            if (!result.ChannelPerSlot.IsEmpty)
            {
                CombineEachSlot(seen, [.. result.ChannelPerSlotRows[block]], combined.AsSpan(block * rowLength, rowLength));
                continue;
            }

            for (int user = 0; user < result.Users; user++)
                options?.Noise?.Whitening.Apply(channel.AsSpan(user * result.Antennas, result.Antennas));
            combiner.Combine(seen, channel, combined.AsSpan(block * rowLength, rowLength));
        }

        AddDistances(combined, result);
        return combined;
    }

    /// <summary>
    /// Counts a block's signal and noise per antenna towards <see cref="SnrDb"/>, where no one channel tells them.
    /// </summary>
    internal void AddPowers(double power, double variance) => (signal, noise) = (signal + power, noise + variance);

    /// <returns>The mean squared distance of these data symbols from their decisions.</returns>
    internal double AddDistances(ReadOnlySpan<Complex> combined, DetectionResult result)
    {
        (double distances, int count) = (0, 0);
        for (int at = 0; at < combined.Length; at++)
        {
            if (result.Indices[at] < 0)
                continue;
            (distances, count) = (distances + (combined[at] - result.Symbols[at]).Energy(), count + 1);
            symbolEnergy += result.Symbols[at].Energy();
        }

        errorEnergy += distances;
        return distances / Math.Max(count, 1);
    }

    /// <summary>Both matrices are one user's <c>[antenna, slot]</c>.</summary>
    private void CombineEachSlot(Complex[] seen, Complex[] channel, Span<Complex> combined)
    {
        options?.Noise?.Whitening.Apply(channel);
        for (int slot = 0; slot < combined.Length; slot++)
        {
            double energy = 0;
            for (int at = slot; at < seen.Length; at += combined.Length)
            {
                combined[slot] += channel[at].Conjugate() * seen[at];
                energy += channel[at].Energy();
            }

            combined[slot] = energy > 0 ? combined[slot] / energy : 0;
        }
    }
}
