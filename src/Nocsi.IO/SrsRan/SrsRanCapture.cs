using Nocsi.Nr;
using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>The files of a capture, and what the user says of it: the spacing in kHz, and perhaps the dump's shape.</summary>
internal sealed record SrsRanRequest(string LogPath, string DumpPath, int? Spacing, int? Antennas, int? Prbs);

/// <summary>
/// srsRAN's debug log with its dump of received symbols: a schedule, and the grids that go with it. A block is an
/// <c>RX_SYMBOL</c> line, counted from the start of the log. Memory use does not grow with the length of either file.
/// </summary>
public sealed class SrsRanCapture : IDisposable
{
    private readonly LogScanner log = new();
    private readonly RecordSpool<LogEntry> rows = new();
    private readonly ByteSource? dumpBytes;
    private readonly SymbolDump dump;

    private SrsRanCapture(SrsRanRequest request, ByteSource logBytes, CancellationToken cancellation)
    {
        try
        {
            dumpBytes = InputFile.OpenSeekable(request.DumpPath);
            CheckDump(request, dumpBytes);
            using (var lines = new TextLines(logBytes, request.LogPath, inPieces: true))
                log.Scan(lines, cancellation);
            CheckLog(request);
            int spacing = SpacingOf(request);
            dump = new SymbolDump(dumpBytes, request.DumpPath, DumpShape.Find(log, request));
            EntrySelection selection = Select(spacing, cancellation);
            Skipped = selection.Skipped;
            if (rows.Count == 0)
                throw NoEntry(request, string.Join(' ', Skipped));

            Schedule = new PuschSchedule(
                spacing, rows.All().Select(row => new PuschTransmission(row.Block, row.Slot, row.Grant())), gridFirstPrb: 0,
                (row, fault) => fault.Error($"{InputFile.Quote(request.LogPath)}, line {rows[row].Line}"));
            Notes =
            [
                $"Taking {rows.Count} of the {log.Entries.Count} PUSCH entries of {InputFile.Quote(request.LogPath)}. " +
                $"A slot of the dump is {Antennas} x 14 x {Subcarriers}, as [port, symbol, subcarrier].",
                .. selection.HasSectors ? ["Several sectors log. Each user's is found by trying their grids."] : (string[])[],
                .. Skipped.Select(each => each.ToString()),
            ];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>A row for each entry that was taken, in the order of the log. It lasts as long as the capture.</summary>
    public PuschSchedule Schedule { get; }

    /// <summary>The number of ports in the dump.</summary>
    public int Antennas => dump.Shape.Antennas;

    /// <summary>The width of a grid, which has 14 symbols.</summary>
    public int Subcarriers => dump.Subcarriers;

    /// <summary>The entries that could not be taken, the most frequent cause first.</summary>
    public IReadOnlyList<SkippedEntries> Skipped { get; }

    /// <summary>Sentences for the user on how the files were read, and on what was skipped.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reads a log, and opens its dump.</summary>
    /// <param name="logPath">The log, with the physical layer at the debug level.</param>
    /// <param name="dumpPath">The file that <c>phy_rx_symbols_filename</c> names.</param>
    /// <param name="subcarrierSpacing">In kHz. The log does not hold it.</param>
    /// <param name="antennas">The ports in the dump, where the log leaves them in doubt.</param>
    /// <param name="prbs">The carrier's width in resource blocks, likewise.</param>
    /// <param name="cancellation">Checked before each line.</param>
    /// <exception cref="InvalidInputException">A file is absent, or no entry can be taken.</exception>
    public static SrsRanCapture Open(
        string logPath, string dumpPath, int subcarrierSpacing, int? antennas = null, int? prbs = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(logPath);
        ArgumentNullException.ThrowIfNull(dumpPath);
        using ByteSource bytes = InputFile.OpenSeekable(logPath);
        return Open(new SrsRanRequest(logPath, dumpPath, subcarrierSpacing, antennas, prbs), bytes, cancellation);
    }

    /// <summary>What the log says of a row of the <see cref="Schedule"/>.</summary>
    public LoggedPusch Logged(long row)
    {
        LogEntry entry = rows[row];
        DateTime? time = entry.Time > 0 ? new DateTime(entry.Time, DateTimeKind.Utc) : null;
        return new LoggedPusch(entry.CrcOk, entry.NewData, entry.Frame, time, entry.Line);
    }

    /// <summary>
    /// Reads as many whole blocks as fit, as <c>[block, antenna, symbol, subcarrier]</c>, up to the schedule's last. Returns
    /// their number. A block that the dump does not hold has no row, and reads as zeros.
    /// </summary>
    public int Read(long firstBlock, Span<Complex32> grids)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(firstBlock);
        int size = (int)dump.Shape.Size;
        int blocks = (int)Math.Clamp(Schedule.Blocks - firstBlock, 0, grids.Length / size);
        for (int block = 0; block < blocks; block++)
            dump.Read(log.Grids[firstBlock + block], grids.Slice(block * size, size));
        return blocks;
    }

    /// <summary>Closes the dump.</summary>
    public void Dispose()
    {
        dumpBytes?.Dispose();
        rows.Dispose();
        log.Dispose();
    }

    internal static SrsRanCapture Open(SrsRanRequest request, ByteSource logBytes, CancellationToken cancellation) =>
        new(request, logBytes, cancellation);

    private static InvalidInputException NoEntry(SrsRanRequest request, string why) =>
        new($"{InputFile.Quote(request.LogPath)} has no PUSCH entry that can be decoded. {why}");

    private static void CheckDump(SrsRanRequest request, ByteSource bytes)
    {
        if (FileFormats.HasSignature(bytes) || LogScanner.Recognises(TextDecoding.Decode(bytes.Head(PipeBytes.HeadLength))))
        {
            throw new InvalidInputException(
                $"{InputFile.Quote(request.DumpPath)} is not srsRAN's dump of symbols, which has no header. " +
                "With a log, give the file that phy_rx_symbols_filename names, as srsRAN wrote it.");
        }
    }

    /// <summary>Names the setting of srsRAN that a log was written without.</summary>
    private void CheckLog(SrsRanRequest request)
    {
        const string Debug = "Run srsRAN with phy_level: debug in its log section";
        if (log.Entries.Count == 0)
            throw NoEntry(request, $"It has none at all. {Debug}, while a user sends.");
        if (log.Entries.All().All(entry => entry.Fault != LogFault.None))
        {
            LogEntry first = log.Entries[0];
            throw NoEntry(request, log.Entries.All().Any(entry => entry.Fault == LogFault.InfoLevel)
                ? $"It is at the info level, and only the debug level has the whole grant. {Debug}."
                : $"The first is on line {first.Line}: {EntrySelection.Describe(first.Fault)}.");
        }

        if (log.Grids.Count == 0)
        {
            throw NoEntry(request, "No RX_SYMBOL line places a slot in the dump. " +
                "Run srsRAN with phy_rx_symbols_filename in its log section.");
        }
    }

    /// <summary>The slots' numbers show a spacing that is too narrow, but not one that is too wide.</summary>
    private int SpacingOf(SrsRanRequest request)
    {
        const string Key = "subcarrier_spacing";
        string name = InputFile.Quote(request.LogPath);
        int spacing = request.Spacing ?? throw new InvalidInputException(
            $"{name} is srsRAN's log, which does not hold the subcarrier spacing. Give it in kHz, as in {Named(Key, 30)}.");
        if (GrantRules.Spacing(spacing) is { } fault)
            throw new InvalidInputException($"{Named(Key)} {fault.Problem}");
        int slots = PuschConfiguration.SlotsPerFrame(spacing);
        LogEntry last = log.Entries.All().Where(entry => entry.Fault == LogFault.None).MaxBy(entry => entry.Slot);
        return last.Slot < slots ? spacing : throw new InvalidInputException(
            $"{name}, line {last.Line}: the slot is number {last.Slot}, but a frame has {slots} slots at {spacing} kHz. " +
            $"Give the cell's common_scs as {Named(Key)}.");
    }

    private EntrySelection Select(int spacing, CancellationToken cancellation)
    {
        var selection = new EntrySelection(log, dump, spacing);
        for (long index = 0; index < log.Entries.Count; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            LogEntry entry = log.Entries[index];
            if (selection.Take(ref entry, cancellation))
                rows.Add(entry);
        }

        return selection;
    }
}
