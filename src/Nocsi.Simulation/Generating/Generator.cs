using Nocsi.Ofdm;

namespace Nocsi.Simulation;

/// <summary>Simulated samples with their symbols and channels: the arrays that <c>nocsi generate</c> writes.</summary>
public abstract class Generator
{
    internal const int DefaultAntennas = 64, DefaultBlockLength = 20, DefaultBlocks = 1000, DefaultSnrDb = 0;

    // A burst or a 5G slot is some hundred times the size of a block.
    internal const int FewBlocks = 10;

    // A recording is written as one array, which this keeps to 1 GiB.
    internal const long MaxRecordingSamples = 1 << 27;

    // About 8 MB of samples.
    private protected const int SamplesPerBatch = 1 << 20;

    private protected Generator(Scenario scenario, int threads, int defaultBlocks)
    {
        new DetectorOptions { Threads = threads }.Check();
        (Scenario, Threads) = (scenario, Math.Min(threads, Environment.ProcessorCount));
        Blocks = StopRules.Of(scenario with { Blocks = scenario.Blocks ?? defaultBlocks }).MaxBlocks;
        Antennas = Only(scenario.Antennas, "antenna counts");
        Limits.CheckAntennas(Antennas);
    }

    /// <summary>The number of blocks.</summary>
    public long Blocks { get; }

    /// <summary>The blocks to draw at a time when they go to a file, so that memory stays flat.</summary>
    public abstract int BatchBlocks { get; }

    /// <summary>As in <c>1,000 blocks of 64 antennas and 20 slots at 0 dB</c>.</summary>
    public abstract string Description { get; }

    /// <summary>Sentences for the user, such as what was made of a channel file.</summary>
    public IReadOnlyList<string> Notes => Scenario.Channel is MeasuredChannel measured ? [measured.Report] : [];

    /// <summary>
    /// Whether the array <c>channel</c> is drawn, and for 5G slots <c>sent</c>. With many layers they dwarf the samples, which
    /// do not depend on this.
    /// </summary>
    public bool KeepsChannel { get; set; } = true;

    /// <summary>The transmissions, where the slots follow a schedule or make a waveform.</summary>
    public virtual PuschSchedule? Schedule => null;

    private protected Scenario Scenario { get; }

    private protected int Antennas { get; }

    private protected int Threads { get; }

    /// <summary>The blocks of a scenario that has one point. They are those of its sweep with the full array.</summary>
    /// <param name="scenario">Its detectors and stop rules play no part. The default is 1,000 blocks, or 10 slots.</param>
    /// <param name="threads">By default one per core. The blocks do not depend on it.</param>
    /// <exception cref="InvalidInputException">The scenario is at fault, or has several points.</exception>
    public static Generator Of(Scenario scenario, int? threads = null)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        int count = threads ?? Environment.ProcessorCount;
        return scenario.Pusch is null ? new BlockGenerator(scenario, count) : new SlotGenerator(scenario, count);
    }

    /// <summary>A time-domain recording, in which each block is an OFDM burst. The default is 10 bursts.</summary>
    /// <param name="scenario">It has one point, a flat channel, and no block length. The SNR is a data subcarrier's.</param>
    /// <param name="frame">The layout of a burst.</param>
    /// <param name="payloadSymbols">The OFDM symbols after the training, header included.</param>
    /// <param name="threads">By default one per core. The recording does not depend on it.</param>
    /// <exception cref="InvalidInputException">The scenario or the frame is at fault, or the recording is too long.</exception>
    public static Generator OfBursts(Scenario scenario, OfdmFrame frame, int payloadSymbols, int? threads = null)
    {
        ArgumentNullException.ThrowIfNull(scenario);
        return new BurstGenerator(scenario, frame, payloadSymbols, threads ?? Environment.ProcessorCount);
    }

    /// <summary>Draws some of the blocks. The samples come first, and the arrays that all blocks share come every time.</summary>
    /// <param name="first">The first block, counted from 0.</param>
    /// <param name="count">The number of blocks.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InvalidInputException">The blocks do not fit in one array.</exception>
    public IReadOnlyList<NamedArray> Draw(long first, int count, CancellationToken cancellationToken = default) =>
        [.. Finish(DrawArrays(Checked(first, count), count, cancellationToken))];

    /// <summary>
    /// As <see cref="Draw"/>, for writing to a file in little memory. An array with a block axis may come in several pieces, each
    /// with the shape of the whole and its next values. Those are valid until the next array is asked for.
    /// </summary>
    /// <inheritdoc cref="Draw"/>
    public IEnumerable<NamedArray> DrawInPieces(long first, int count, CancellationToken cancellationToken = default) =>
        Finish(DrawPieces(Checked(first, count), count, cancellationToken));

    private protected static T Only<T>(IReadOnlyList<T> values, string what) => values is [var only]
        ? only
        : throw new InvalidInputException($"The list of {what} has {values.Count} values. To generate samples, give one.");

    private protected static T[] Allocate<T>(int blocks, long each) => blocks * each <= Array.MaxLength
        ? new T[blocks * each]
        : throw new InvalidInputException($"{blocks:N0} such blocks do not fit in one array. Ask for fewer at a time.");

    private protected static Span<T> Row<T>(T[] values, int blocks, int block) =>
        values.AsSpan(values.Length / blocks * block, values.Length / blocks);

    /// <summary>What a file says of its constellation and its levels.</summary>
    private protected IEnumerable<NamedArray> Describe(BlockModel model)
    {
        if (!Constellation.Standard.Contains(model.Constellation))
            yield return new("constellation", model.Constellation.Points.ToArray(), ("point", model.Constellation.Points.Length));
        if (model.InterfererDb is not null)
            yield return new("interferer", model.DrawInterferer(Scenario.Seed), ("antenna", Antennas));
        yield return NamedArray.Single("noise_variance", model.NoiseVariance);
        yield return NamedArray.Single("snr_db", model.SnrDb);
        yield return NamedArray.Single("modulation", model.Constellation.Name);
    }

    private protected abstract IEnumerable<NamedArray> DrawArrays(long first, int count, CancellationToken cancellation);

    private protected virtual IEnumerable<NamedArray> DrawPieces(long first, int count, CancellationToken cancellation) =>
        DrawArrays(first, count, cancellation);

    /// <summary>The SNR, which the scenario may give as Eb/N0.</summary>
    private protected double SnrDb(Func<BlockSize> size) => Scenario.EbN0sDb.Count > 0 && Scenario.SnrsDb.Count == 0
        ? Levels.Round(Only(Scenario.EbN0sDb, "Eb/N0") - size().Ebn0MinusSnrDb.GetValueOrDefault())
        : Only([.. Scenario.SnrsDb, .. Scenario.EbN0sDb], "SNRs");

    /// <summary>Shares the blocks among threads, each of which makes its own way to draw one.</summary>
    private protected void ForEachBlock(int count, Func<Action<int>> start, CancellationToken cancellation)
    {
        var draws = new Action<int>?[Threads];
        void Draw(int thread, int first, int blocks)
        {
            Action<int> draw = draws[thread] ??= start();
            for (int block = first; block < first + blocks; block++)
            {
                cancellation.ThrowIfCancellationRequested();
                draw(block);
            }
        }

        OrderedLoop.RunInGroups(count, Threads, group: 1, Draw, cancellation);
    }

    private long Checked(long first, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Blocks - first);
        return first;
    }

    private IEnumerable<NamedArray> Finish(IEnumerable<NamedArray> arrays) =>
        arrays.Where(array => KeepsChannel || array.Name != "channel").Append(NamedArray.Single("seed", Scenario.Seed));
}
