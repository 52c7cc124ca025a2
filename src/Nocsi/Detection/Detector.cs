using System.Numerics;

namespace Nocsi;

/// <summary>
/// Finds the symbols <c>x</c> and the channel <c>h</c> of blocks <c>X[antenna, slot] = h[antenna] x[slot] + noise</c>.
/// The exact kinds maximise <c>f(x) = |X conj(x)|^2 / |x|^2</c> over the data slots. Safe to share between threads.
/// </summary>
/// <example>
/// <code>
/// var detector = new Detector(Constellation.Qpsk, Pilots.Last(Constellation.Qpsk, slots: 20));
/// DetectionResult result = detector.Detect(samples, antennas: 100);
/// </code>
/// </example>
public sealed class Detector
{
    private readonly Constellation constellation;
    private readonly Pilots pilots;
    private readonly DetectorOptions options;
    private readonly DetectorInfo info;
    private readonly BatchScheduler scheduler;

    /// <summary>Makes a detector. The pilots fix the block length and the number of users.</summary>
    /// <exception cref="InvalidInputException">An option is out of range, or does not suit the number of users.</exception>
    public Detector(Constellation constellation, Pilots pilots, DetectorOptions? options = null)
        : this(constellation, pilots, options ?? new DetectorOptions(), scheduler: null)
    {
    }

    private Detector(Constellation constellation, Pilots pilots, DetectorOptions options, BatchScheduler? scheduler)
    {
        ArgumentNullException.ThrowIfNull(constellation);
        ArgumentNullException.ThrowIfNull(pilots);
        options.Check();
        (this.constellation, this.pilots, this.options) = (constellation, pilots, options);

        (int slots, int users) = (pilots.Slots, pilots.Users);
        info = options.Kind is { } kind ? DetectorInfo.Of(kind) : DetectorInfo.DefaultFor(users);
        info.CheckServes(users);
        this.scheduler = scheduler
            ?? new BatchScheduler(() => DetectorTable.CreateWorker(Kind, constellation, slots, users, options), options.Threads);
    }

    /// <summary>The method in use.</summary>
    public DetectorKind Kind => info.Kind;

    /// <summary>
    /// The same detector for other pilots, such as those of a stream's next batch. The two share their scratch memory.
    /// </summary>
    public Detector WithPilots(Pilots pilots)
    {
        ArgumentNullException.ThrowIfNull(pilots);
        bool sameShape = pilots.Slots == this.pilots.Slots && pilots.Users == this.pilots.Users;
        return new Detector(constellation, pilots, options, sameShape ? scheduler : null);
    }

    /// <summary>Detects a batch of blocks.</summary>
    /// <param name="samples"><c>[block, antenna, slot]</c>, with the slot running fastest.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="reuse">An earlier result to overwrite, so that a stream of batches allocates no new arrays.</param>
    /// <param name="cancellationToken">Stops the call, also in the middle of a long search.</param>
    /// <exception cref="InvalidInputException">The sizes do not fit, or a sample is NaN or infinite.</exception>
    public DetectionResult Detect(
        ReadOnlySpan<Complex32> samples, int antennas, DetectionResult? reuse = null,
        CancellationToken cancellationToken = default) =>
        Run(samples, antennas, reuse, cancellationToken);

    /// <inheritdoc cref="Detect(ReadOnlySpan{Complex32}, int, DetectionResult?, CancellationToken)"/>
    public DetectionResult Detect(
        ReadOnlySpan<Complex> samples, int antennas, DetectionResult? reuse = null,
        CancellationToken cancellationToken = default) =>
        Run(samples, antennas, reuse, cancellationToken);

    private unsafe DetectionResult Run<TSample>(
        ReadOnlySpan<TSample> samples, int antennas, DetectionResult? reuse, CancellationToken token)
        where TSample : unmanaged
    {
        Limits.CheckAntennas(antennas);
        (int blocks, int leftOver) = Math.DivRem(samples.Length, antennas * pilots.Slots);
        if (leftOver != 0)
        {
            throw new InvalidInputException(
                $"{samples.Length} samples are no whole number of blocks of {antennas} antennas and {pilots.Slots} slots. " +
                "Check the number of antennas and the length of the pilots.");
        }

        if (pilots.Blocks is { } pilotBlocks && pilotBlocks != blocks)
        {
            throw new InvalidInputException(
                $"The pilots are for {pilotBlocks} blocks, but there are {blocks}. Give a set per block, or one for all.");
        }

        DetectionResult result = reuse ?? new DetectionResult();
        result.Reshape(blocks, antennas, pilots, constellation.BitsPerSymbol, options.Soft, info.CountsLayers);
        fixed (TSample* start = samples)
        {
            var first = new SampleBlock(start, typeof(TSample) == typeof(Complex), antennas, pilots.Slots);
            scheduler.Run(new Batch(first, constellation, pilots, options, result, token));
        }

        return result;
    }
}
