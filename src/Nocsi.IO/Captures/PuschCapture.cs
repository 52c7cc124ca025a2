using System.Diagnostics;
using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>
/// A capture of the 5G uplink with its grants, as <c>nocsi decode</c> takes them. It streams, in memory that does not grow with
/// its length, and is decoded once.
/// </summary>
/// <example>
/// <code>
/// var options = new CaptureOptions { SubcarrierSpacing = 30 };
/// using var capture = PuschCapture.Open(CaptureInput.FromFiles("rx_symbols.bin"), "gnb.log", options);
/// capture.Decode(batch => Console.WriteLine(batch.CrcOk.Count(true)));
/// </code>
/// </example>
public sealed class PuschCapture : IDisposable
{
    private readonly CaptureReader reader;
    private readonly CapturePlan plan;
    private readonly CaptureSource source;
    private readonly Func<SlotBatch, PuschResult?, PuschResult> receive;
    private readonly CancellationToken cancellation;
    private bool isUsed;

    private PuschCapture(
        CaptureInput input, Func<CaptureReader, CapturePlan> readPlan, CaptureOptions? options, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(input);
        Options = options ?? new CaptureOptions();
        this.cancellation = cancellation;
        reader = new CaptureReader(Options, cancellation);
        try
        {
            plan = readPlan(reader).With(Options, Options.Waveform || input is { Paths: [], Grid: null });
            source = reader.OpenSlots(input, plan);
            receive = CreateReceiver();
            var form = new RunForm(
                Options.Mirror, Options.FftOrder ? Options.Prbs : null, Options.Carrier > 0,
                IsWaveform: source is WaveformSlots, IsLogged: Log is not null);
            Totals = Configuration is null ? new(Schedule!) { Form = form } : new(Configuration) { Form = form };
            plan.CheckBlocks(source.Count ?? long.MaxValue);
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    /// <summary>How it is read and decoded.</summary>
    public CaptureOptions Options { get; }

    /// <summary>The grants that every slot repeats, or null for a schedule or a log.</summary>
    public PuschConfiguration? Configuration => plan.Configuration;

    /// <summary>The rows of a schedule or a log, or null for repeated grants.</summary>
    public PuschSchedule? Schedule => plan.Schedule;

    /// <summary>srsRAN's log, with its own CRCs and the entries that were skipped, or null for any other capture.</summary>
    public SrsRanCapture? Log => reader.Log;

    /// <summary>That of a slot as the receiver gets it.</summary>
    public SlotShape Shape => source.Shape;

    /// <summary>The input's slots, where they are known beforehand.</summary>
    public long? Count => source.Count;

    /// <summary>The slots that have been decoded. Those after a schedule's last are not read.</summary>
    public long Blocks { get; private set; }

    /// <summary>The share of the work that is done, or null for a pipe.</summary>
    public double? Fraction => (Schedule?.Blocks ?? Count) is > 0 and long total ? (double)Blocks / total : source.Fraction;

    /// <summary>The time in the receiver so far.</summary>
    public TimeSpan DecodeTime { get; private set; }

    /// <summary>The sample at which a waveform's block 0 starts, once it is decoded. Null for grids.</summary>
    public long? Start => source.Start;

    /// <summary>Sentences for the user on how the files were read, and on what was passed over.</summary>
    public IReadOnlyList<Advice> Notes => [.. reader.Notes];

    /// <summary>The counts and mean estimates of each grant, or of each user of a schedule.</summary>
    public PuschTotals Totals { get; }

    /// <summary>What may be wrong, once it is decoded.</summary>
    public IReadOnlyList<FitWarning> Warnings { get; private set; } = [];

    /// <summary>In kHz.</summary>
    internal int SubcarrierSpacing => plan.SubcarrierSpacing;

    /// <summary>The length of the first axis of the result's arrays, where it is known beforehand.</summary>
    internal long? Items => Schedule?.Count ?? Count;

    internal ArrayFile? File => reader.File;

    /// <summary>Opens a capture whose grants are in a file.</summary>
    /// <param name="input">The samples.</param>
    /// <param name="pusch">The path of a grant file, a schedule, or srsRAN's log.</param>
    /// <param name="options">How to read and decode it.</param>
    /// <param name="cancellation">Stops the opening, and later the decoding.</param>
    /// <exception cref="InvalidInputException">A file or an option is wrong, or the input does not hold the grants.</exception>
    public static PuschCapture Open(
        CaptureInput input, string pusch, CaptureOptions? options, CancellationToken cancellation = default) =>
        pusch is null
            ? throw new ArgumentNullException(nameof(pusch))
            : new(input, reader => reader.ReadPlan(pusch, input), options, cancellation);

    /// <summary>As <see cref="Open"/>, for grants that every slot repeats.</summary>
    public static PuschCapture OfGrants(
        CaptureInput input, PuschConfiguration grants, CaptureOptions? options, CancellationToken cancellation = default) =>
        new(input, _ => new(grants ?? throw new ArgumentNullException(nameof(grants)), null), options, cancellation);

    /// <summary>As <see cref="Open"/>, for a schedule.</summary>
    public static PuschCapture OfSchedule(
        CaptureInput input, PuschSchedule schedule, CaptureOptions? options, CancellationToken cancellation = default) =>
        new(input, _ => new(null, schedule ?? throw new ArgumentNullException(nameof(schedule))), options, cancellation);

    /// <summary>Decodes all of it. A failed CRC is a result, not an error.</summary>
    /// <param name="take">Gets at least one batch, in order, on one thread at a time. The next overwrites it.</param>
    /// <exception cref="InvalidInputException">A sample is not finite, or the input ends before the schedule.</exception>
    public void Decode(Action<PuschResult> take)
    {
        ArgumentNullException.ThrowIfNull(take);
        if (isUsed)
            throw new InvalidOperationException("The capture has been decoded. Open it again.");
        isUsed = true;

        PuschResult? result = null;
        void DecodeBatch(SlotBatch batch)
        {
            long start = Stopwatch.GetTimestamp();
            result = receive(batch, result);
            DecodeTime += Stopwatch.GetElapsedTime(start);
            Blocks += result.Blocks;
            Totals.Add(result);
            take(result);
        }

        new SlotPipeline(source, Options, Schedule?.Blocks, DecodeBatch).Run(cancellation);
        plan.CheckBlocks(Blocks);

        // Even a capture of no slots has arrays, with their other axes.
        if (result is null)
            DecodeBatch(new SlotBatch());
        Warnings = [.. source.Warnings, .. Totals.Warnings];
    }

    /// <summary>Closes the files.</summary>
    public void Dispose() => reader.Dispose();

    private Func<SlotBatch, PuschResult?, PuschResult> CreateReceiver()
    {
        (int antennas, int symbols, int subcarriers) = Shape;
        GridMethod method = DetectorInfo.Of(Options.Detector).OnGrids();
        int threads = Options.Threads;
        bool details = Options.Details;
        if (Schedule is { } schedule)
        {
            var rows = new PuschScheduleReceiver(schedule, antennas, symbols, subcarriers, method, threads) { Details = details };
            reader.Own(rows);
            return (batch, reuse) => rows.DecodeRestoring(batch.Grids.Span, batch.Removed, batch.FirstBlock, reuse, cancellation);
        }

        var slots = new PuschReceiver(Configuration!, antennas, symbols, subcarriers, method, threads) { Details = details };
        return (batch, reuse) => slots.DecodeRestoring(batch.Grids.Span, batch.Removed, batch.FirstBlock, reuse, cancellation);
    }
}
