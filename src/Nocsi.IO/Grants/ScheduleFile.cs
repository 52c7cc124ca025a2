using System.Globalization;
using System.Text;

namespace Nocsi.IO;

/// <summary>Reads and writes schedules: CSV files with a row for each transmission and a column for each key.</summary>
public static class ScheduleFile
{
    /// <summary>Reads a schedule into memory.</summary>
    /// <param name="path">The file.</param>
    /// <param name="subcarrierSpacing">In kHz, where the file does not hold it.</param>
    /// <param name="note">Is told what was passed over, such as unknown columns.</param>
    /// <exception cref="InvalidInputException">The file is absent or wrong. The message names the line and the key.</exception>
    public static PuschSchedule Load(string path, int? subcarrierSpacing = null, Action<string>? note = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        using ByteSource bytes = InputFile.OpenSeekable(path);
        return Read(bytes, path, subcarrierSpacing, note);
    }

    /// <summary>Reads the text of a schedule.</summary>
    /// <param name="text">The table.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="subcarrierSpacing">In kHz, where the table does not hold it.</param>
    /// <param name="note">Is told what was passed over, such as unknown columns.</param>
    /// <exception cref="InvalidInputException">The text is wrong. The message names the line and the key.</exception>
    public static PuschSchedule Parse(
        string text, string name = "schedule", int? subcarrierSpacing = null, Action<string>? note = null)
    {
        ArgumentNullException.ThrowIfNull(text);
        using var bytes = new Spool();
        bytes.Write(Encoding.UTF8.GetBytes(text));
        return Read(bytes, name, subcarrierSpacing, note);
    }

    /// <summary>Writes a schedule, whole or not at all, with the columns that its rows use.</summary>
    /// <exception cref="InvalidInputException">The file cannot be written there.</exception>
    public static void Save(string path, PuschSchedule schedule)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(schedule);
        HashSet<string> used = [.. schedule.Rows.SelectMany(row => Cells(schedule, row).Keys)];
        string[] columns = [.. ScheduleHeader.Columns.Where(used.Contains)];
        using var file = new AtomicFile(path);
        using (var writer = new StreamWriter(file.Stream, leaveOpen: true) { NewLine = "\n" })
        {
            writer.WriteLine(string.Join(',', columns));
            foreach (Dictionary<string, object> cells in schedule.Rows.Select(row => Cells(schedule, row)))
                writer.WriteLine(string.Join(',', columns.Select(key => Text(cells.GetValueOrDefault(key)))));
        }

        file.Commit();
    }

    private static PuschSchedule Read(ByteSource bytes, string path, int? spacing, Action<string>? note)
    {
        PuschSchedule streamed = ScheduleTable.Read(bytes, path, spacing, note ?? (_ => { }));
        return new PuschSchedule(streamed.SubcarrierSpacing, streamed.Rows, streamed.GridFirstPrb);
    }

    private static Dictionary<string, object> Cells(PuschSchedule schedule, PuschTransmission row)
    {
        Dictionary<string, object> cells = row.Grant.Keys().ToDictionary();
        cells["block"] = row.Block;
        cells["slot"] = row.Slot;
        cells[ScheduleHeader.Spacing] = schedule.SubcarrierSpacing;
        cells[ScheduleHeader.Version] = ScheduleTable.Version;
        if (schedule.GridFirstPrb != 0)
            cells[ScheduleHeader.GridFirstPrb] = schedule.GridFirstPrb;

        // An empty cell would be read rightly too, but says less to a person.
        if (row.Grant.HarqProcess is not null)
            cells["new_data"] = row.Grant.NewData;
        return cells;
    }

    private static string? Text(object? value) => value switch
    {
        IReadOnlyList<int> list => string.Join(' ', list),
        bool flag => flag ? "true" : "false",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
