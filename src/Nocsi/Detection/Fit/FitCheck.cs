using System.Numerics;
using Nocsi.Fading;
using Nocsi.Fit;

namespace Nocsi;

/// <summary>
/// Tests whether a stream of blocks fits the model, which a proof takes for granted. It keeps a small sample, spread evenly
/// over the stream however that is cut into batches. For blocks in memory there is
/// <see cref="Detector.CheckFit(ReadOnlySpan{Complex}, int, ReadOnlySpan{Complex}, CancellationToken)"/>.
/// One thread at a time may use it.
/// </summary>
/// <param name="constellation">The points of the data.</param>
/// <param name="options">
/// The detector's. Blocks are tested as it sees them, and may drift for those that follow a channel.
/// </param>
public sealed class FitCheck(Constellation constellation, DetectorOptions? options = null)
{
    private readonly NoiseModel? noise = options?.Noise;
    private readonly bool mirror = options?.Mirror ?? false;
    private readonly bool followsDrift = options?.Kind is DetectorKind.Joint or DetectorKind.MlFading or DetectorKind.Dpsk;
    private readonly bool needsPsk = options?.Kind is DetectorKind.MlFading or DetectorKind.Dpsk;
    private readonly FadingStatistics? given =
        options is { ChannelCovariance: { } covariance, NoiseVariance: { } variance } ? new(covariance, variance) : null;

    private readonly BlockSample sample = new();

    /// <summary>
    /// Takes note of the stream's next batch. Where blocks differ in size, those of the most common size are tested.
    /// </summary>
    /// <param name="samples"><c>[block, antenna, slot]</c>.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="pilots">The pilots of this batch.</param>
    /// <param name="sent">
    /// If they are known, the symbols sent: <c>[block, user, slot]</c> or <c>[block, user, data slot]</c>.
    /// </param>
    /// <exception cref="InvalidInputException">The sizes do not fit.</exception>
    public void Add(ReadOnlySpan<Complex32> samples, int antennas, Pilots pilots, ReadOnlySpan<Complex> sent = default) =>
        Add<Complex32>(samples, antennas, pilots, sent);

    /// <inheritdoc cref="Add(ReadOnlySpan{Complex32}, int, Pilots, ReadOnlySpan{Complex})"/>
    public void Add(ReadOnlySpan<Complex> samples, int antennas, Pilots pilots, ReadOnlySpan<Complex> sent = default) =>
        Add<Complex>(samples, antennas, pilots, sent);

    /// <summary>What is wrong with the blocks so far. Empty when they fit.</summary>
    /// <exception cref="InvalidInputException">A sample is NaN or infinite.</exception>
    public IReadOnlyList<FitWarning> Warnings(CancellationToken cancellationToken = default)
    {
        if (sample.Gather(noise, mirror) is not var (blocks, sent) || blocks.Pilots.Slots <= blocks.Users)
            return [];
        var trial = new Trial(blocks, constellation, cancellationToken);
        if (noise is not null && NoiseSuspect.WithoutUsers(noise, trial) is { } plainer)
            trial = trial.On(sample.Gather(plainer, mirror)!.Value.Blocks);
        var diagnosis = new Diagnosis(noise is not null, mirror, sample.Offered);
        bool suitsFading = FadingRules.Suit(constellation, blocks.Pilots);
        FadingFit? fading = needsPsk && suitsFading ? new FadingFit(blocks, constellation, cancellationToken) : null;
        bool moves = fading is { IsStill: false };
        FitWarning[] warnings = moves ? ExplainMoving(fading!, diagnosis, trial) : diagnosis.Explain(trial);
        bool hasOtherCause = moves || Array.Exists(warnings, warning => warning.Code is FitWarning.Drift or FitWarning.Axes);
        if (sent is not null && new SentComparison(trial, sent).Compare(mirror, mayBeTurned: !hasOtherCause) is { } certain)
        {
            // The symbols sent settle what the samples only suggest about the symbols.
            string[] settled = [FitWarning.Pilots, FitWarning.Constellation, FitWarning.Mirrored, FitWarning.Misfit];
            warnings = [certain, .. warnings.Where(warning => !settled.Contains(warning.Code))];
        }

        if (!followsDrift)
            return Array.ConvertAll(warnings, one => one.Code == FitWarning.Drift ? BlockWarnings.Drift(suitsFading) : one);
        warnings = Array.FindAll(warnings, warning => warning.Code != FitWarning.Drift);
        return warnings.Length == 0 && fading?.Compare(given) is { } other ? [other] : warnings;
    }

    internal unsafe void Add<TSample>(ReadOnlySpan<TSample> samples, int antennas, Pilots pilots, ReadOnlySpan<Complex> sent)
        where TSample : unmanaged
    {
        ArgumentNullException.ThrowIfNull(pilots);
        int blocks = Batch.CountBlocks(samples.Length, antennas, pilots, noise), rows = blocks * pilots.Users;
        if (!sent.IsEmpty && sent.Length != rows * pilots.Slots && sent.Length != rows * pilots.DataSlots)
        {
            throw new InvalidInputException(
                $"{sent.Length} symbols sent do not fit {blocks} blocks. Give [block, user, slot] or [block, user, data slot].");
        }

        fixed (TSample* start = samples)
        {
            var first = new SampleBlock(start, typeof(TSample) == typeof(Complex), antennas, pilots.Slots);
            for (int block = 0; block < blocks; block++)
                sample.Offer(first.Skip(block), pilots, block, sent.Slice(sent.Length / blocks * block, sent.Length / blocks));
        }
    }

    /// <summary>Of what the tests for a constant channel find, only another order of the axes holds for one that moves.</summary>
    private FitWarning[] ExplainMoving(FadingFit fading, Diagnosis diagnosis, Trial trial)
    {
        FitWarning[] warnings = fading.Explain(given, noise is not null);
        return warnings.Length > 0 && diagnosis.Explain(trial) is [{ Code: FitWarning.Axes } axes] ? [axes] : warnings;
    }
}
