namespace Nocsi.Simulation;

/// <summary>
/// What a <see cref="Sweep"/> simulates: every detector at every combination of antennas, block length and SNR. Each user has
/// orthogonal pilots in the last <see cref="Users"/> slots of a block.
/// </summary>
public sealed record Scenario
{
    internal const long DefaultSeed = 1, DefaultTargetErrors = 200, DefaultMaxBlocks = 1_000_000;
    internal const double DefaultFloor = 1e-5;

    /// <summary>The points that data slots carry.</summary>
    public required Constellation Constellation { get; init; }

    /// <summary>The sizes of the array.</summary>
    public required IReadOnlyList<int> Antennas { get; init; }

    /// <summary>The slots in a block, pilots included.</summary>
    public required IReadOnlyList<int> BlockLengths { get; init; }

    /// <summary>The SNRs per receive antenna and user, <c>E|h|^2 E|x|^2 / noise variance</c>, in dB.</summary>
    public required IReadOnlyList<double> SnrsDb { get; init; }

    /// <summary>The number of users.</summary>
    public int Users { get; init; } = 1;

    /// <summary>The channel's law.</summary>
    public ChannelModel Channel { get; init; } = ChannelModel.Rayleigh;

    /// <summary>
    /// Built-in detectors, by the names that <c>nocsi simulate</c> takes. By default <c>ml</c>, or <c>ml-iterative</c> for
    /// several users.
    /// </summary>
    public IReadOnlyList<string>? Detectors { get; init; }

    /// <summary>Your own detectors.</summary>
    public IReadOnlyList<IBlockDetector> CustomDetectors { get; init; } = [];

    /// <summary>The seed. With it, results are the same for any number of threads.</summary>
    public long Seed { get; init; } = DefaultSeed;

    /// <summary>The blocks at each point. When it is set, the stop rules do not apply.</summary>
    public long? Blocks { get; init; }

    /// <summary>A stop rule: a detector leaves a point once it has this many block errors.</summary>
    public long TargetErrors { get; init; } = DefaultTargetErrors;

    /// <summary>A stop rule: the most blocks at a point.</summary>
    public long MaxBlocks { get; init; } = DefaultMaxBlocks;

    /// <summary>A stop rule: a symbol error rate below this ends a detector's curve, and its higher SNRs are left out.</summary>
    public double Floor { get; init; } = DefaultFloor;

    internal PilotChoice Pilot { get; init; }

    internal long MaxWork { get; init; } = DetectorOptions.DefaultMaxWork;

    internal SphereRestart Restart { get; init; }

    /// <summary>Whether to compute LLRs, for the mutual information.</summary>
    internal bool Soft { get; init; } = true;

    /// <summary>Whether to draw every antenna's samples even where a stand-in would do.</summary>
    internal bool FullArray { get; init; }
}
