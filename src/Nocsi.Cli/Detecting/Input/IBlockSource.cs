using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The sizes of a run's blocks. Where blocks differ, they are the largest.</summary>
/// <param name="Blocks">The number of blocks, or null for a pipe.</param>
/// <param name="Users">The number of users.</param>
/// <param name="Antennas">The number of antennas.</param>
/// <param name="Slots">The block length.</param>
/// <param name="DataSlots">The slots that hold no pilot.</param>
internal sealed record BlockShape(long? Blocks, int Users, int Antennas, int Slots, int DataSlots);

/// <summary>Some blocks <c>[block, antenna, slot]</c> in one of two precisions, valid until the next are read.</summary>
internal sealed record BlockBatch(Pilots Pilots, ReadOnlyMemory<Complex32> Singles, ReadOnlyMemory<Complex> Doubles)
{
    public ReadOnlySpan<Complex> Widened()
    {
        if (Singles.IsEmpty)
            return Doubles.Span;
        var samples = new Complex[Singles.Length];
        ReadOnlySpan<Complex32> singles = Singles.Span;
        for (int at = 0; at < samples.Length; at++)
            samples[at] = singles[at];
        return samples;
    }
}

/// <summary>Where the blocks of a run come from.</summary>
internal interface IBlockSource
{
    BlockShape Shape { get; }

    /// <summary>The input's axis order.</summary>
    AxisOrder Order { get; }

    /// <summary>Sentences on what was passed over, complete once the last batch is read.</summary>
    IEnumerable<string> Remarks();
}
