namespace Nocsi.Simulation;

/// <summary>
/// What a <see cref="Sweep"/> simulates: every detector at every combination of antennas, block length and SNR.
/// </summary>
public sealed record Scenario
{
    /// <summary>The sentence that belongs beside any table or figure of a sweep.</summary>
    public const string SnrDefinition = "SNR is per receive antenna and per user: E|h|^2 E|x|^2 / noise variance.";

    /// <summary>The seed where none is given.</summary>
    public const long DefaultSeed = 1;

    internal const long DefaultTargetErrors = 200, DefaultMaxBlocks = 1_000_000;
    internal const double DefaultFloor = 1e-5;

    /// <summary>The points that data slots carry. Uncoded blocks need them.</summary>
    public Constellation Constellation { get; init; } = null!;

    /// <summary>The sizes of the array.</summary>
    public required IReadOnlyList<int> Antennas { get; init; }

    /// <summary>The slots in an uncoded block, pilots included.</summary>
    public IReadOnlyList<int> BlockLengths { get; init; } = [];

    /// <summary>The SNRs per receive antenna and user, <c>E|h|^2 E|x|^2 / noise variance</c>, in dB.</summary>
    public IReadOnlyList<double> SnrsDb { get; init; } = [];

    /// <summary>
    /// In place of <see cref="SnrsDb"/>: a block's mean energy per antenna and user, pilots included, over its information bits
    /// and the noise variance, in dB.
    /// </summary>
    public IReadOnlyList<double> EbN0sDb { get; init; } = [];

    /// <summary>
    /// The grants of coded 5G slots, in place of uncoded blocks. They fix the constellation, the block length, the users and the
    /// pilots. The detectors are then <c>joint</c> (the default), <c>lmmse</c>, <c>ls</c> and <c>perfect-csi</c>.
    /// </summary>
    public PuschConfiguration? Pusch { get; init; }

    /// <summary>The number of users.</summary>
    public int Users { get; init; } = 1;

    /// <summary>The channel's distribution.</summary>
    public ChannelModel Channel { get; init; } = ChannelModel.Rayleigh;

    /// <summary>
    /// Built-in detectors, by the names that <c>nocsi simulate</c> takes. By default <c>ml</c>, or <c>ml-iterative</c> for
    /// several users.
    /// </summary>
    public IReadOnlyList<string>? Detectors { get; init; }

    /// <summary>Your own detectors that take one block at a time.</summary>
    public IReadOnlyList<IBlockDetector> CustomDetectors { get; init; } = [];

    /// <summary>Your own detectors that take many blocks at once.</summary>
    public IReadOnlyList<IBatchDetector> BatchDetectors { get; init; } = [];

    /// <summary>The seed. With it, results are the same for any number of threads.</summary>
    public long Seed { get; init; } = DefaultSeed;

    /// <summary>The blocks at each point. When it is set, the stop rules do not apply.</summary>
    public long? Blocks { get; init; }

    /// <summary>A stop rule: a detector leaves a point once it has this many block errors.</summary>
    public long TargetErrors { get; init; } = DefaultTargetErrors;

    /// <summary>A stop rule: the most blocks at a point.</summary>
    public long MaxBlocks { get; init; } = DefaultMaxBlocks;

    /// <summary>
    /// A stop rule: a symbol error rate below this ends a detector's curve, and its higher SNRs are left out. For 5G slots it is
    /// the share of transport blocks lost.
    /// </summary>
    public double Floor { get; init; } = DefaultFloor;

    /// <summary>The point that pilots carry.</summary>
    public PilotChoice Pilot { get; init; }

    /// <summary>The slots that hold pilots. By default the users have orthogonal pilots in the last slots.</summary>
    public PilotPattern? PilotSlots { get; init; }

    /// <summary>
    /// The power of an interferer per antenna, in dB above the noise, or null for none. For uncoded blocks it is Gaussian, with
    /// one fixed channel. In 5G slots it is a neighbouring cell's user, who fades as the others do.
    /// </summary>
    public double? InterfererDb { get; init; }

    /// <summary>
    /// Whether the built-in detectors of uncoded blocks whiten by the noise that they learn from each point's first blocks.
    /// </summary>
    public bool EstimateNoise { get; init; }

    /// <summary>
    /// For PSK: whether errors and information are counted on the <see cref="PhaseSteps"/>, for every detector.
    /// </summary>
    public bool Differential { get; init; }

    /// <inheritdoc cref="DetectorOptions.MaxWork"/>
    public long MaxWork { get; init; } = DetectorOptions.DefaultMaxWork;

    /// <inheritdoc cref="DetectorOptions.Restart"/>
    public SphereRestart Restart { get; init; }

    /// <summary>Whether to compute LLRs, for the mutual information.</summary>
    public bool Soft { get; init; } = true;

    /// <summary>Whether to draw every antenna's samples even where a smaller block with the same statistics would do.</summary>
    public bool FullArray { get; init; }
}
