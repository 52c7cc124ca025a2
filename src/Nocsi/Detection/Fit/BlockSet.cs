using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Fit;

/// <summary>
/// Some blocks <c>[block, antenna, slot]</c> with their pilots, to try things on.
/// </summary>
internal sealed record BlockSet(Complex[] Samples, int Antennas, Pilots Pilots)
{
    public int Slots => Pilots.Slots;

    public int Users => Pilots.Users;

    public int BlockLength => Antennas * Slots;

    public int Count => Samples.Length / BlockLength;

    public Span<Complex> this[int block] => Samples.AsSpan(block * BlockLength, BlockLength);

    /// <summary>Multiplies samples by the power of two that brings the largest near 1, so that squares stay in range.</summary>
    /// <returns>That factor.</returns>
    public static unsafe double Normalise(Complex[] samples, int antennas, int slots)
    {
        // Nearly all samples are fine as they are, and one quick pass shows it.
        if (ComplexRows.Energy(samples) is > 1e-30 and < 1e30)
            return 1;
        double scale = double.PositiveInfinity;
        fixed (Complex* start = samples)
        {
            var first = new SampleBlock(start, isDouble: true, antennas, slots);
            for (int block = 0; block < samples.Length / (antennas * slots); block++)
            {
                if (samples.AsSpan(block * antennas * slots, antennas * slots).ContainsAnyExcept(Complex.Zero))
                    scale = Math.Min(scale, first.Skip(block).CheckedScale(block));
            }
        }

        scale = double.IsFinite(scale) ? scale : 1;
        ComplexRows.Scale(samples, scale);
        return scale;
    }

    /// <summary>
    /// The first slot that is all zeros in over a quarter of the blocks, though they hold something else. Or -1.
    /// </summary>
    public int SilentSlot()
    {
        var counts = new int[Slots];
        for (int block = 0; block < Count; block++)
        {
            var energies = new Complex[Slots];
            ComplexRows.AddColumnProducts(this[block], shift: 0, energies);
            for (int slot = 0; slot < Slots && energies.AsSpan().ContainsAnyExcept(Complex.Zero); slot++)
                counts[slot] += energies[slot] == Complex.Zero ? 1 : 0;
        }

        return Array.FindIndex(counts, count => 4 * count > Count);
    }

    public BlockSet First(int blocks) =>
        blocks >= Count ? this : new BlockSet(Samples[..(blocks * BlockLength)], Antennas, Pilots).WithPilots(Slots, row => row);

    public BlockSet Whitened(NoiseModel noise)
    {
        BlockSet copy = this with { Samples = [.. Samples] };
        for (int block = 0; block < Count; block++)
            noise.Whiten(copy[block]);
        return copy;
    }

    /// <summary>The same samples, with each user's pilots in each block changed into a row of <paramref name="slots"/>.</summary>
    public BlockSet WithPilots(int slots, Func<Complex[], Complex[]> change)
    {
        IEnumerable<Complex> Changed(int block) =>
            Pilots.ForBlock(block % (Pilots.Blocks ?? 1)).ToArray().Chunk(Slots).SelectMany(change);

        int blocks = Samples.Length / (Antennas * slots);
        return this with { Pilots = Pilots.PerBlock([.. Enumerable.Range(0, blocks).SelectMany(Changed)], slots, Users) };
    }

    /// <summary>A pilot that the factor would take past the limits stays as it is.</summary>
    public BlockSet WithPilotsTimes(Complex factor) => WithPilots(Slots, row => Array.ConvertAll(row, pilot =>
        Math.Abs(Math.Log((pilot * factor).Magnitude)) < Math.Log(Limits.SymbolMagnitude / 2) ? pilot * factor : pilot));
}
