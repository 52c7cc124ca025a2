using System.Globalization;
using System.Text.RegularExpressions;
using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>
/// The <c>key=value</c> fields of one <c>PUSCH</c> entry: a few on its first line, and at the debug level all of them again, each
/// on an indented line. The forms are those of srsRAN's formatters from 2023 on.
/// </summary>
internal sealed partial class LogFields
{
    private const int MaxFields = 200, MaxLayers = 8, MaxNumber = 1 << 24;

    /// <summary>Older versions log the length of a whole codeword, in bytes, where the buffer has no limit.</summary>
    private const int UnlimitedBytes = 3168;

    private readonly Dictionary<string, string> fields = [];
    private string summary = "";
    private bool isDebug;
    private bool isUnreadable;

    public void Start(string firstLine, bool isDebugLevel)
    {
        summary = firstLine;
        isDebug = isDebugLevel;
        isUnreadable = false;
        fields.Clear();
    }

    public void Add(string line)
    {
        if (line.IndexOf('=') is not (> 0 and var sign) || fields.Count >= MaxFields)
            return;
        string key = line.AsSpan(..sign).Trim().ToString();

        // Versions up to 2024 call a part 2 that failed csi1 too.
        fields.TryAdd(key == "csi1" && fields.ContainsKey(key) ? "csi2" : key, line.AsSpan(sign + 1).Trim().ToString());
    }

    /// <summary>The entry, with the frame and slot of its line unless a field gives them.</summary>
    public LogEntry Finish(int frame, int slot)
    {
        var entry = new LogEntry
        {
            Rnti = Number(Summary("rnti")) ?? -1,
            HarqProcess = Number(Summary("h_id") ?? Summary("harq_id")) ?? -1,
            NewData = true,
        };
        (entry.Frame, entry.Slot) = Numbers("slot") is [var ownFrame, var ownSlot] ? (ownFrame, ownSlot) : (frame, slot);
        entry.Fault = FaultOfForm();
        if (entry.Fault != LogFault.None)
            return entry;
        ReadGrant(ref entry);
        ReadControl(ref entry);
        if (isUnreadable || entry.Frame < 0)
            return entry with { Fault = LogFault.Unreadable, NewData = true };
        return entry.ControlBits.Csi2 < 0 ? entry with { Fault = LogFault.UnknownCsi2 } : entry;
    }

    private static int? Number(string? text) =>
        (text is ['0', 'x', .. var digits]
            ? uint.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out uint number)
            : uint.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number)) && number <= MaxNumber
            ? (int)number
            : null;

    private static int[] NumbersIn(string text) =>
        Digits().Matches(text).Select(match => Number(match.Value)).ToArray() is var numbers && !numbers.Contains(null)
            ? [.. numbers.OfType<int>()]
            : [];

    /// <summary>The grant's fields come before the result's, so an entry with a CRC among them has its whole grant.</summary>
    private LogFault FaultOfForm() =>
        fields.Count == 0 ? (isDebug ? LogFault.CutShort : LogFault.InfoLevel)
        : Summary("tbs") == "0" || (Summary("crc") is null && fields.ContainsKey("n_id") && !fields.ContainsKey("rv"))
            ? LogFault.ControlOnly
        : !fields.ContainsKey("crc") ? LogFault.CutShort
        : fields.GetValueOrDefault("cp", "normal") != "normal" ? LogFault.ExtendedPrefix
        : fields.GetValueOrDefault("prb") is not (null or ['[', .., ')']) ? LogFault.ScatteredPrbs
        : LogFault.None;

    private void ReadGrant(ref LogEntry entry)
    {
        (int First, int End) bwp = Range("bwp"), prbs = Range("prb");
        entry.Prbs = (bwp.First + prbs.First, bwp.First + prbs.End);
        entry.Symbols = Range("symb");
        entry.CrcOk = Known(Summary("crc") switch { "OK" => true, "KO" => false, _ => (bool?)null });
        entry.NewData = Flag("new_data");
        entry.Modulation = Known(PuschModulations.Find(fields.GetValueOrDefault("mod", "")));
        entry.CodeRate = Real(fields.GetValueOrDefault("tcr"));
        entry.Rv = Whole("rv");
        entry.SizeBits = 8 * Known(Number(Summary("tbs")));
        entry.LbrmBits = Numbers(fields.ContainsKey("lbrm") ? "lbrm" : "tbs_lbrm") is [var bytes and not UnlimitedBytes]
            ? 8 * bytes
            : -1;
        entry.DataScramblingId = Whole("n_id");
        entry.Layers = Math.Min(Whole("nof_layers"), MaxLayers);
        entry.TransformPrecoding = fields.ContainsKey("n_rs_id");
        entry.Dmrs = entry.TransformPrecoding
            ? (DmrsMask(), Whole("n_rs_id"), 0, 1, 2)
            : (DmrsMask(), Whole("n_scr_id"), Flag("n_scid") ? 1 : 0, Whole("dmrs_type"), Whole("n_cdm_g_wd"));
        entry.Clues = new ShapeClues(Numbers("ports").Length, bwp.End, Numbers("dc_position") is [var dc] ? dc : -1);
    }

    private void ReadControl(ref LogEntry entry)
    {
        entry.ControlBits = (Whole("oack"), Whole("ocsi1"), fields.ContainsKey("ocsi2") ? Whole("ocsi2") : Csi2Bits());
        entry.Alpha = Real(fields.GetValueOrDefault("alpha"));
        entry.Betas = fields.GetValueOrDefault("betas", "").Trim('[', ']').Split(',') is [var ack, var csi1, var csi2]
            ? (Real(ack), Real(csi1), Real(csi2))
            : Known<(double, double, double)>(null);
    }

    /// <summary>
    /// Each entry of <c>part2</c> maps some bits of part 1 to a size. Unless those sizes are all alike, the sum shows only in
    /// what srsRAN decoded, where it writes a 2 for each bit that it does not trust. -1 if it is not known.
    /// </summary>
    private int Csi2Bits()
    {
        int[][] maps = [.. SizeMap().Matches(fields.GetValueOrDefault("part2", "")).Select(map => NumbersIn(map.Value))];
        if (maps.Length == 0 || Whole("ocsi1") == 0)
            return 0;
        if (maps.All(map => map.Distinct().Count() == 1))
            return (int)Math.Min(maps.Sum(map => (long)map[0]), MaxNumber);
        if (!fields.TryGetValue("csi1", out string? first) || first.Contains('2'))
            return -1;
        return fields.GetValueOrDefault("csi2", "").Count(char.IsAsciiDigit);
    }

    /// <summary><c>{2, 7, 11}</c>, or in older versions a bit for each symbol, the first symbol's first.</summary>
    private int DmrsMask()
    {
        const int SlotSymbols = PuschConfiguration.SymbolsPerSlot;
        string text = fields.GetValueOrDefault("dmrs_mask", "");
        int[] symbols = text.Length == SlotSymbols && !text.AsSpan().ContainsAnyExcept('0', '1')
            ? [.. Enumerable.Range(0, SlotSymbols).Where(symbol => text[symbol] == '1')]
            : NumbersIn(text);
        isUnreadable |= symbols.Length == 0 || symbols.Max() >= SlotSymbols;
        return symbols.Aggregate(0, (mask, symbol) => mask | 1 << symbol);
    }

    /// <summary>A field of the first line whose value has no space.</summary>
    private string? Summary(string key)
    {
        if (summary.IndexOf($" {key}=", StringComparison.Ordinal) is not (>= 0 and var start))
            return null;
        ReadOnlySpan<char> rest = summary.AsSpan(start + key.Length + 2);
        return (rest.IndexOf(' ') is >= 0 and var end ? rest[..end] : rest).ToString();
    }

    private int[] Numbers(string key) => NumbersIn(fields.GetValueOrDefault(key, ""));

    private int Whole(string key) => Known(Number(fields.GetValueOrDefault(key)));

    private (int First, int End) Range(string key) =>
        Known<(int, int)>(Numbers(key) is [var first, var end] ? (first, end) : null);

    private bool Flag(string key) => Known(ScheduleCells.Flag(fields.GetValueOrDefault(key, "")));

    private double Real(string? text) => Known<double>(
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null);

    private T Known<T>(T? value)
        where T : struct
    {
        isUnreadable |= value is null;
        return value ?? default;
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"map=\[[^\]]*\]")]
    private static partial Regex SizeMap();
}
