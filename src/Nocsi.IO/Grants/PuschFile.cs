namespace Nocsi.IO;

/// <summary>The file that says what was sent: a grant file, a schedule, or srsRAN's log. Its content outranks its name.</summary>
internal sealed class PuschFile : IDisposable
{
    private const int HeadBytes = 1 << 16;

    private readonly string path;
    private readonly int? spacing;
    private readonly ByteSource bytes;
    private readonly List<string> notes = [];

    private PuschFile(string path, int? spacing)
    {
        this.path = path;
        this.spacing = spacing;
        bytes = InputFile.OpenSeekable(path);
    }

    /// <summary>What a grant file holds.</summary>
    public PuschConfiguration? Configuration { get; private set; }

    /// <summary>What a schedule holds. It is read from the file, for as long as that is open.</summary>
    public PuschSchedule? Schedule { get; private set; }

    /// <summary>Whether it is a log, which only <see cref="OpenCapture"/> can read.</summary>
    public bool IsLog => Configuration is null && Schedule is null;

    /// <summary>Sentences that the user should see.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <param name="path">The file.</param>
    /// <param name="spacing">The subcarrier spacing in kHz, where the file does not hold it.</param>
    /// <param name="overrides">Whether that replaces a grant file's own, as in the C interface.</param>
    public static PuschFile Open(string path, int? spacing = null, bool overrides = false)
    {
        var file = new PuschFile(path, spacing);
        try
        {
            file.Read(overrides);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Reads the log, and opens its dump, whose shape may be given as ports and resource blocks.</summary>
    public SrsRanCapture OpenCapture(
        string dumpPath, int? antennas = null, int? prbs = null, CancellationToken cancellation = default) =>
        SrsRanCapture.Open(new SrsRanRequest(path, dumpPath, spacing, antennas, prbs), bytes, cancellation);

    public void Dispose() => bytes.Dispose();

    private void Read(bool overrides)
    {
        byte[] start = bytes.Head(HeadBytes);
        string head = TextDecoding.Decode(start);
        string extension = Path.GetExtension(path).ToLowerInvariant();
        if (LogScanner.Recognises(head))
            return;
        RefuseBinary(start, head);
        bool isGrants = extension == ".toml" || head.Contains("[[grant]]", StringComparison.Ordinal);
        if (!isGrants && (extension is ".csv" or ".tsv" || HasHeader()))
            Schedule = ScheduleTable.Read(bytes, path, spacing, notes.Add);
        else if (isGrants || extension != ".log")
            Configuration = ReadGrants(overrides);
    }

    private PuschConfiguration ReadGrants(bool overrides)
    {
        var file = TomlSection.Parse(TextDecoding.ReadAllText(bytes.Slice(), path), path);
        if (overrides && spacing is { } given)
            file.Set(ScheduleHeader.Spacing, (long)given, keyLine: 0);
        return GrantFile.Read(file, spacing);
    }

    private bool HasHeader()
    {
        using var lines = new TextLines(bytes, path);
        return ScheduleHeader.Find(lines) is not null;
    }

    private void RefuseBinary(byte[] start, string head)
    {
        if (TextDecoding.IsText(head))
            return;
        Advice problem = NpzReader.Recognises(start) ? "a workbook or another zip archive. Save the sheet as CSV."
            : ForeignFormats.Of(start)
            ?? "not text. Give a grant file, a schedule or a log here, and the samples as the input.";
        throw new InvalidInputException($"{InputFile.Quote(path)} is {problem}");
    }
}
