using System.Globalization;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>An <c>RX_SYMBOL</c> line: where a sector's slot lies in the dump, in complex values.</summary>
/// <param name="Sector">The sector.</param>
/// <param name="Offset">Its first value.</param>
/// <param name="Size">The number of its values.</param>
/// <param name="Previous">The grid of the same slot that was logged before it, or -1.</param>
internal readonly record struct LoggedGrid(int Sector, long Offset, long Size, long Previous);

/// <summary>
/// Reads srsRAN's log once, into spools of its <c>PUSCH</c> entries and its grids. Different threads write the two kinds of line,
/// so they meet through their slot, whichever comes first.
/// </summary>
internal sealed partial class LogScanner : IDisposable
{
    private const int Frames = 1024, MaxSectors = 64;

    /// <summary>After half a round of the frame counter, a frame's number no longer tells which round it is in.</summary>
    private static readonly TimeSpan HalfRound = TimeSpan.FromMilliseconds(10 * Frames / 2);

    // For each slot of a round: its latest frame, counted on through the rounds, and its place in lastGrids.
    private readonly Dictionary<(int Frame, int Slot), (long Frame, long Id)> slots = [];
    private readonly RecordSpool<long> lastGrids = new();
    private readonly LogFields fields = new();
    private long frameCount;
    private long latestTime;

    public RecordSpool<LogEntry> Entries { get; } = new();

    /// <summary>A grid's place here is its block.</summary>
    public RecordSpool<LoggedGrid> Grids { get; } = new();

    /// <summary>Whether some text has a line as srsRAN's logger writes them.</summary>
    public static bool Recognises(string head) => head.Split('\n', '\r').Any(Prefix().IsMatch);

    public void Scan(TextLines lines, CancellationToken cancellation)
    {
        SkipCutEntry(lines);
        while (lines.Read() is { } line)
        {
            cancellation.ThrowIfCancellationRequested();
            bool isWanted =
                line.Contains("] PUSCH: ", StringComparison.Ordinal) || line.Contains("] RX_SYMBOL: ", StringComparison.Ordinal);
            if (!isWanted || Prefix().Match(line) is not { Success: true } prefix)
                continue;
            string message = line[prefix.Length..];
            if (message.StartsWith("PUSCH: ", StringComparison.Ordinal) && prefix.Groups["level"].Value is "D" or "I")
                AddEntry(prefix, message, lines);
            else if (GridLine().Match(message) is { Success: true } grid && prefix.Groups["frame"].Success)
                AddGrid(prefix, grid);
        }
    }

    /// <summary>The grids of a slot, one for each sector that logged it.</summary>
    public IEnumerable<(long Block, LoggedGrid Grid)> GridsOf(long slotId)
    {
        for (long block = lastGrids[slotId]; block >= 0;)
        {
            LoggedGrid grid = Grids[block];
            yield return (block, grid);
            block = grid.Previous;
        }
    }

    public void Dispose()
    {
        Entries.Dispose();
        Grids.Dispose();
        lastGrids.Dispose();
    }

    private static bool IsField(string? line) =>
        line is [] or [' ' or '\t', ..] && !line.Contains("] [", StringComparison.Ordinal);

    private static long Number(Match match, string name) =>
        match.Groups[name] is { Success: true } group ? long.Parse(group.ValueSpan, CultureInfo.InvariantCulture) : -1;

    private static long Time(Match prefix) =>
        DateTime.TryParseExact(
            prefix.Groups["time"].ValueSpan, "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture, DateTimeStyles.None,
            out DateTime time)
            ? time.Ticks
            : 0;

    /// <summary>A log that was cut at its start may begin with the last lines of an entry.</summary>
    private void SkipCutEntry(TextLines lines)
    {
        bool isEntry = false;
        while (lines.Peek() is { } line && !Prefix().IsMatch(line))
            isEntry |= lines.Read()!.Contains("nof_cb=", StringComparison.Ordinal);
        if (isEntry)
            Entries.Add(new LogEntry { Line = 1, Fault = LogFault.CutShort, Rnti = -1, HarqProcess = -1 });
    }

    private void AddEntry(Match prefix, string message, TextLines lines)
    {
        long line = lines.Number;
        fields.Start(message, prefix.Groups["level"].Value == "D");
        while (IsField(lines.Peek()))
            fields.Add(lines.Read()!);
        LogEntry entry = fields.Finish((int)Number(prefix, "frame"), (int)Number(prefix, "slot"));
        entry.Line = line;
        entry.Time = Time(prefix);
        if (entry.Fault == LogFault.None)
            entry.SlotId = SlotId(entry.Frame, entry.Slot, entry.Time);
        Entries.Add(entry);
    }

    private void AddGrid(Match prefix, Match line)
    {
        var grid = new LoggedGrid((int)Number(line, "sector"), Number(line, "offset"), Number(line, "size"), Previous: -1);
        (int frame, int slot) = ((int)Number(prefix, "frame"), (int)Number(prefix, "slot"));
        long id = SlotId(frame, slot, Time(prefix));

        // A sector has one grid for a slot, so a second is of a later round.
        if (GridsOf(id).Where((other, index) => other.Grid.Sector == grid.Sector || index == MaxSectors).Any())
        {
            slots.Remove((frame, slot));
            id = SlotId(frame, slot, Time(prefix));
        }

        lastGrids[id] = Grids.Add(grid with { Previous = lastGrids[id] });
    }

    /// <summary>A frame is taken to be the nearest with its number, unless the log was silent for too long to tell.</summary>
    private long SlotId(int frame, int slot, long time)
    {
        if (latestTime > 0 && time - latestTime > HalfRound.Ticks)
            slots.Clear();
        latestTime = Math.Max(latestTime, time);
        frameCount += ((frame - frameCount + Frames / 2) & (Frames - 1)) - Frames / 2;
        if (!slots.TryGetValue((frame, slot), out (long Frame, long Id) known) || known.Frame != frameCount)
            slots[(frame, slot)] = known = (frameCount, lastGrids.Add(-1));
        return known.Id;
    }

    /// <summary>The time, the logger's name, the level, and the frame and slot.</summary>
    [GeneratedRegex(
        @"^\s*(?<time>[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:.]+)? *\[[^\]]{1,20}\] \[(?<level>[DIWE])\] " +
        @"(\[ *(?<frame>[0-9]{1,4})\.(?<slot>[0-9]{1,3})\] )?")]
    private static partial Regex Prefix();

    [GeneratedRegex("^RX_SYMBOL: sector=(?<sector>[0-9]{1,4}) offset=(?<offset>[0-9]{1,17}) size=(?<size>[0-9]{1,9})(?![0-9])")]
    private static partial Regex GridLine();
}
