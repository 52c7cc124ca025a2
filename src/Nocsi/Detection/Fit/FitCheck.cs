using System.Numerics;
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
/// The detector's. Blocks are tested as it sees them, and <see cref="DetectorKind.Joint"/> may drift.
/// </param>
public sealed class FitCheck(Constellation constellation, DetectorOptions? options = null)
{
    private readonly NoiseModel? noise = options?.Noise;
    private readonly bool mirror = options?.Mirror ?? false;
    private readonly bool followsDrift = options?.Kind == DetectorKind.Joint;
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
        FitWarning[] warnings = new Diagnosis(noise is not null, mirror, sample.Offered).Explain(trial);
        bool hasOtherCause = Array.Exists(warnings, warning => warning.Code is FitWarning.Drift or FitWarning.Axes);
        if (sent is not null && new SentComparison(trial, sent).Compare(mirror, mayBeTurned: !hasOtherCause) is { } certain)
        {
            // The symbols sent settle what the samples only suggest about the symbols.
            string[] settled = [FitWarning.Pilots, FitWarning.Constellation, FitWarning.Mirrored, FitWarning.Misfit];
            warnings = [certain, .. warnings.Where(warning => !settled.Contains(warning.Code))];
        }

        return followsDrift ? Array.FindAll(warnings, warning => warning.Code != FitWarning.Drift) : warnings;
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
}
