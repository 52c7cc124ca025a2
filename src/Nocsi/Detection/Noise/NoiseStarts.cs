using System.Numerics;
using Nocsi.Fit;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>First guesses of the noise, made before any decision.</summary>
internal sealed class NoiseStarts
{
    // A user's direction is left this far above the whitened rest, so that the detector follows it.
    private const double SparedPower = 100;

    private readonly BlockSet blocks;

    public NoiseStarts(BlockSet blocks)
    {
        this.blocks = blocks;
        var offset = new Complex[blocks.Antennas];
        int dataSlots = 0;
        for (int column = 0; column < blocks.Count * blocks.Slots; column++)
        {
            (int block, int slot) = Math.DivRem(column, blocks.Slots);
            if (!blocks.Pilots.IsData(block, slot))
                continue;
            dataSlots++;
            for (int antenna = 0; antenna < offset.Length; antenna++)
                offset[antenna] += blocks[block][antenna * blocks.Slots + slot];
        }

        ComplexRows.Scale(offset, 1.0 / Math.Max(dataSlots, 1));
        Complex[] centred = blocks.Whitened(White(offset)).Samples;

        // The slots of a block share its channel, so only the blocks count as independent.
        NoiseModel all = new NoiseSnapshots(centred, blocks.Antennas, blocks.Slots, samples: blocks.Count).Learn();
        Everything = new NoiseModel(all.Deviations, all.Spikes, offset);
    }

    /// <summary>Takes all the samples for noise. That suits users whose channels change from block to block.</summary>
    public NoiseModel Everything { get; }

    /// <summary>
    /// White noise, and noise that leaves the strong directions equally strong, so that the symbols choose among them.
    /// </summary>
    public IEnumerable<NoiseModel> Others()
    {
        yield return White(offset: null);
        if (Everything.Spikes.Length > 0)
        {
            yield return With(
                [.. Everything.Spikes.Select(spike => spike with { Power = spike.Power / Everything.Spikes[^1].Power })]);
        }
    }

    /// <summary>
    /// Like <see cref="Everything"/>, but for channels along which the pilots of all blocks add up. Null without such.
    /// </summary>
    public NoiseModel? SparingSteadyUsers()
    {
        Complex[] channels = [.. Enumerable.Range(0, blocks.Users).SelectMany(SteadyChannel)];
        if (ComplexRows.Orthonormalise(channels, blocks.Antennas) == 0)
            return null;
        return With(
            [.. Everything.Spikes, .. channels.Chunk(blocks.Antennas).Select(channel => new Spike(channel, 1 / SparedPower))]);
    }

    /// <summary>A user's mean whitened channel among the strong directions, from the pilots. Empty unless they add up.</summary>
    private Complex[] SteadyChannel(int user)
    {
        Spike[] spikes = Everything.Spikes;
        (var sums, var estimate, double energy) = (new Complex[spikes.Length], new Complex[blocks.Antennas], 0.0);
        for (int block = 0; block < blocks.Count; block++)
        {
            ReadOnlySpan<Complex> pilots = blocks.Pilots.ForBlock(block).Slice(user * blocks.Slots, blocks.Slots);
            Complex pilotSum = 0;
            foreach (Complex pilot in pilots)
                pilotSum += pilot.Conjugate();
            for (int antenna = 0; antenna < estimate.Length; antenna++)
            {
                Complex sum = ComplexRows.Dot(pilots, blocks[block][(antenna * blocks.Slots)..]);
                estimate[antenna] = (sum - pilotSum * Everything.Offset[antenna]) / Everything.Deviations[antenna];
            }

            for (int spike = 0; spike < spikes.Length; spike++)
            {
                Complex part = ComplexRows.Dot(spikes[spike].Direction, estimate) / Math.Sqrt(spikes[spike].Power);
                (sums[spike], energy) = (sums[spike] + part, energy + part.Energy());
            }
        }

        // Random phases give the sum as much energy as its terms have. A steady channel fills most of one direction.
        double gain = ComplexRows.Energy(sums) / energy;
        if (!Significance.ToWarn.Exceeds(gain, spikes.Length) || gain < 0.5 * blocks.Count / spikes.Length)
            return [];
        var channel = new Complex[blocks.Antennas];
        for (int spike = 0; spike < spikes.Length; spike++)
            ComplexRows.AddScaled(channel, sums[spike], spikes[spike].Direction);
        return channel;
    }

    private NoiseModel White(Complex[]? offset) => new([.. Enumerable.Repeat(1.0, blocks.Antennas)], [], offset);

    private NoiseModel With(Spike[] spikes) => new(Everything.Deviations, spikes, [.. Everything.Offset]);
}
