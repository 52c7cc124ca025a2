using System.Numerics;
using Nocsi.Fading;
using Nocsi.Noise;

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
    private readonly WorkerPool workers;

    /// <summary>Makes a detector. The pilots fix the block length and the number of users.</summary>
    /// <exception cref="InvalidInputException">An option is out of range, or does not suit the number of users.</exception>
    public Detector(Constellation constellation, Pilots pilots, DetectorOptions? options = null)
        : this(constellation, pilots, options ?? new DetectorOptions(), workers: null)
    {
    }

    private Detector(Constellation constellation, Pilots pilots, DetectorOptions options, WorkerPool? workers)
    {
        ArgumentNullException.ThrowIfNull(constellation);
        ArgumentNullException.ThrowIfNull(pilots);
        options.Check();
        (this.constellation, this.pilots, this.options) = (constellation, pilots, options);

        int users = pilots.Users;
        info = options.Kind is { } kind ? DetectorInfo.Of(kind) : DetectorInfo.DefaultFor(users);
        FadingRules.Check(info.Kind, constellation, pilots, options);
        info.CheckServes(users);
        if (options.Differential || info.Kind == DetectorKind.Dpsk)
            new PhaseSteps(constellation).Check(pilots);
        this.workers = workers ?? new WorkerPool(CreateWorker, options.Threads);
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
        return new Detector(constellation, pilots, options, sameShape ? workers : null);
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

    /// <summary>
    /// Tests whether blocks fit the model, which a proof takes for granted. It looks at an even sample of them, through
    /// <see cref="DetectorOptions.Noise"/> and <see cref="DetectorOptions.Mirror"/>. A stream needs a <see cref="FitCheck"/>.
    /// </summary>
    /// <param name="samples"><c>[block, antenna, slot]</c>.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="sent">
    /// If they are known, the symbols sent: <c>[block, user, slot]</c> or <c>[block, user, data slot]</c>.
    /// </param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <returns>What is wrong. Empty when the blocks fit.</returns>
    /// <exception cref="InvalidInputException">
    /// The sizes do not fit, or a sample that is looked at is NaN or infinite.
    /// </exception>
    public IReadOnlyList<FitWarning> CheckFit(
        ReadOnlySpan<Complex32> samples, int antennas, ReadOnlySpan<Complex> sent = default,
        CancellationToken cancellationToken = default) =>
        Check(samples, antennas, sent, cancellationToken);

    /// <inheritdoc cref="CheckFit(ReadOnlySpan{Complex32}, int, ReadOnlySpan{Complex}, CancellationToken)"/>
    public IReadOnlyList<FitWarning> CheckFit(
        ReadOnlySpan<Complex> samples, int antennas, ReadOnlySpan<Complex> sent = default,
        CancellationToken cancellationToken = default) =>
        Check(samples, antennas, sent, cancellationToken);

    /// <summary>
    /// Learns each antenna's noise, fixed interferers and DC, for <see cref="DetectorOptions.Noise"/>. It uses the first
    /// <see cref="NoiseModel.BlocksToLearn"/> blocks, after <see cref="DetectorOptions.Mirror"/>.
    /// </summary>
    /// <param name="samples"><c>[block, antenna, slot]</c>: blocks with their signal.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InvalidInputException">
    /// There is no block, the sizes do not fit, or a sample is NaN or infinite.
    /// </exception>
    public NoiseModel EstimateNoise(
        ReadOnlySpan<Complex32> samples, int antennas, CancellationToken cancellationToken = default) =>
        new NoiseLearner(constellation, cancellationToken).Learn(samples, antennas, pilots, options.Mirror);

    /// <inheritdoc cref="EstimateNoise(ReadOnlySpan{Complex32}, int, CancellationToken)"/>
    public NoiseModel EstimateNoise(ReadOnlySpan<Complex> samples, int antennas, CancellationToken cancellationToken = default) =>
        new NoiseLearner(constellation, cancellationToken).Learn(samples, antennas, pilots, options.Mirror);

    /// <summary>
    /// Learns whichever of <see cref="DetectorOptions.ChannelCovariance"/> and <see cref="DetectorOptions.NoiseVariance"/> is not
    /// given, as <see cref="DetectorKind.MlFading"/> does in each call. Put both into the options to keep them for a stream.
    /// It uses at most the first <see cref="NoiseModel.BlocksToLearn"/> blocks.
    /// </summary>
    /// <param name="samples"><c>[block, antenna, slot]</c>.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InvalidInputException">
    /// There is no block, the sizes do not fit, a sample is NaN or infinite, or the link does not suit that detector.
    /// </exception>
    public FadingStatistics EstimateFading(
        ReadOnlySpan<Complex32> samples, int antennas, CancellationToken cancellationToken = default) =>
        FadingLearner.Learn(samples, antennas, constellation, pilots, options, cancellationToken);

    /// <inheritdoc cref="EstimateFading(ReadOnlySpan{Complex32}, int, CancellationToken)"/>
    public FadingStatistics EstimateFading(
        ReadOnlySpan<Complex> samples, int antennas, CancellationToken cancellationToken = default) =>
        FadingLearner.Learn(samples, antennas, constellation, pilots, options, cancellationToken);

    private IReadOnlyList<FitWarning> Check<TSample>(
        ReadOnlySpan<TSample> samples, int antennas, ReadOnlySpan<Complex> sent, CancellationToken token)
        where TSample : unmanaged
    {
        var check = new FitCheck(constellation, options);
        check.Add(samples, antennas, pilots, sent);
        return check.Warnings(token);
    }

    private IBlockWorker CreateWorker()
    {
        DetectorOptions whitened = options.Noise is { } noise
            ? options with { NoiseVariance = options.NoiseVariance / noise.MeanVariance, ChannelVariance = null }
            : options;
        IBlockWorker worker = DetectorTable.CreateWorker(Kind, constellation, pilots.Slots, pilots.Users, whitened);
        return options.Noise is null && !options.Mirror ? worker : new WhiteningWorker(worker, options.Noise, options.Mirror);
    }

    private unsafe DetectionResult Run<TSample>(
        ReadOnlySpan<TSample> samples, int antennas, DetectionResult? reuse, CancellationToken token)
        where TSample : unmanaged
    {
        int blocks = Batch.CountBlocks(samples.Length, antennas, pilots, options.Noise);
        DetectionResult result = reuse ?? new DetectionResult();
        result.Reshape(
            blocks, antennas, pilots, constellation.BitsPerSymbol, options.Soft, info.CountsLayers, options.ChannelPerSlot);
        if (Kind == DetectorKind.MlFading && blocks > 0)
        {
            (ChannelCovariance covariance, double noiseVariance) =
                options is { ChannelCovariance: { } told, NoiseVariance: { } toldNoise }
                    ? new FadingStatistics(told, toldNoise)
                    : FadingLearner.Learn(samples, antennas, constellation, pilots, options, token);
            result.Smoother = covariance.SmootherFor(noiseVariance, constellation.Geometry.MeanEnergy);
        }

        fixed (TSample* start = samples)
        {
            var first = new SampleBlock(start, typeof(TSample) == typeof(Complex), antennas, pilots.Slots);
            workers.Run(new Batch(first, constellation, pilots, options, result, token));
        }

        return result;
    }
}
