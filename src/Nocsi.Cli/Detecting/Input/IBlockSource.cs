using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The sizes of a run's blocks. Where blocks differ, they are the largest.</summary>
/// <param name="Blocks">The number of blocks, or null for a pipe.</param>
/// <param name="Users">The number of users.</param>
/// <param name="Antennas">The number of antennas.</param>
/// <param name="Slots">The block length.</param>
/// <param name="DataSlots">The slots that hold no pilot.</param>
internal sealed record BlockShape(long? Blocks, int Users, int Antennas, int Slots, int DataSlots)
{
    /// <summary>Set where each block is a grid, whose elements are then its slots.</summary>
    public (int Symbols, int Subcarriers)? Grid { get; init; }
}

/// <summary>What a run found, beyond its blocks.</summary>
/// <param name="Detector">The method that was used.</param>
/// <param name="DetectTime">The time spent in it.</param>
/// <param name="SnrDb">The SNR per antenna and user, where it is known.</param>
/// <param name="Evm">The error vector magnitude, where it is known.</param>
/// <param name="Warnings">How the samples do not fit the model.</param>
/// <param name="Remarks">Sentences on what was passed over.</param>
internal sealed record RunReport(
    DetectorKind Detector, TimeSpan DetectTime, double? SnrDb, double? Evm, IReadOnlyList<FitWarning> Warnings,
    IReadOnlyList<string> Remarks);

/// <summary>Where the blocks of a run come from.</summary>
internal interface IBlockSource
{
    BlockShape Shape { get; }

    /// <summary>The input's axis order.</summary>
    AxisOrder Order { get; }

    /// <summary>Hands all the blocks to the outputs, detected.</summary>
    RunReport Detect(RunOutputs outputs, CancellationToken cancellation);
}
