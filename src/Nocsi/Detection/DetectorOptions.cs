using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>The settings of a <see cref="Detector"/>. The defaults suit most uses.</summary>
public sealed record DetectorOptions
{
    /// <summary>The default of <see cref="MaxWork"/>.</summary>
    public static long DefaultMaxWork => 300_000_000;

    /// <summary>
    /// The method. By default <see cref="DetectorKind.Ml"/>, or <see cref="DetectorKind.MlIterative"/> for several users.
    /// </summary>
    public DetectorKind? Kind { get; init; }

    /// <summary>The most threads that one call uses. By default one per core. Results do not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>
    /// The work that a search may spend on one block before it returns its best sequence unproven. A unit is about one tree node.
    /// The default lasts about a second. Work is counted, not timed, so results repeat.
    /// </summary>
    public long MaxWork { get; init; } = DefaultMaxWork;

    /// <summary>
    /// The noise variance per complex sample, for MMSE and soft output. By default it is estimated from each block.
    /// <see cref="DetectorKind.MlFading"/> needs it for its decisions too, and by default learns it from a call's first blocks.
    /// </summary>
    public double? NoiseVariance { get; init; }

    /// <summary>
    /// The noise, where it is not white. Each block is then whitened, and objectives, bounds and proofs are those of the whitened
    /// block. The channel is turned back, and a noise variance is the mean over the antennas, interference included.
    /// </summary>
    public NoiseModel? Noise { get; init; }

    /// <summary>
    /// For <see cref="DetectorKind.MlFading"/>: how the channel fades. By default a Jakes spectrum is learned from each call's
    /// first blocks.
    /// </summary>
    public ChannelCovariance? ChannelCovariance { get; init; }

    /// <summary>For <see cref="DetectorKind.MlFading"/>: whether to fill <see cref="DetectionResult.ChannelPerSlot"/>.</summary>
    public bool ChannelPerSlot { get; init; }

    /// <summary>For PSK: whether the bits and LLRs are those of the <see cref="PhaseSteps"/>. The symbols stay as sent.</summary>
    public bool Differential { get; init; }

    /// <summary>Whether to conjugate the samples before anything else, which undoes exchanged I and Q.</summary>
    public bool Mirror { get; init; }

    /// <summary>Whether to fill <see cref="DetectionResult.Llr"/>.</summary>
    public bool Soft { get; init; }

    /// <summary>What <see cref="DetectorKind.Sphere"/> does when its sphere is empty.</summary>
    public SphereRestart Restart { get; init; }

    /// <summary>
    /// The mean of <c>|h|^2</c> per antenna, where a simulation knows it. The paper's radii and MMSE estimates assume 1;
    /// without it they are rescaled to the power found in each block.
    /// </summary>
    internal double? ChannelVariance { get; init; }

    /// <summary>The size of the array, when a block's rows are a shorter stand-in with the same Gram matrix.</summary>
    internal int? TrueAntennas { get; init; }

    internal VectorWidth Width { get; init; } = VectorWidths.Widest;

    internal MlRoute Route { get; init; }

    /// <summary>The most nodes that <see cref="DetectorKind.Tsa"/> stores: about 100 MB.</summary>
    internal int MaxOpenNodes { get; init; } = 1 << 21;

    /// <summary>Refuses settings that are out of range. A <see cref="Detector"/> does that too, when it is made.</summary>
    /// <exception cref="InvalidInputException">A setting is out of range.</exception>
    public void Check()
    {
        if (Threads < 1)
            throw new InvalidInputException($"The number of threads is {Threads}. Give at least 1.");
        if (MaxWork < 1)
            throw new InvalidInputException($"The work budget is {MaxWork}. Give at least 1.");
        if (NoiseVariance is { } variance && !(double.IsFinite(variance) && variance >= 0))
        {
            throw new InvalidInputException(
                "The noise variance is negative or not finite. Give 0 or more, or leave it to be estimated.");
        }
    }
}
