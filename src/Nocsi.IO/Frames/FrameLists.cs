using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>Reads the lists of bins and of complex values in a frame description.</summary>
internal static partial class FrameLists
{
    /// <summary>
    /// Numbers and ranges such as <c>"1:26"</c>, in the order given. Negative bins count back from the FFT size.
    /// </summary>
    public static int[] Bins(TomlSection table, string key, int fftSize)
    {
        List<int> bins = [];
        HashSet<int> seen = [];
        foreach (object entry in Entries(table, key))
        {
            (long first, long last) = Range(entry)
                ?? throw table.Error(key, "must list whole numbers, or ranges such as \"1:26\".");
            if (first > last)
                throw table.Error(key, $"has the range {first}:{last}, which runs backwards. Put the lower bin first.");
            if (first < -fftSize / 2 || last >= fftSize)
            {
                long outside = last >= fftSize ? last : first;
                throw table.Error(key, $"has bin {outside}. Count from 0 to {fftSize - 1}, or from {-fftSize / 2} upwards.");
            }

            foreach (int bin in Enumerable.Range((int)first, (int)(last - first + 1)).Select(bin => (bin + fftSize) % fftSize))
                bins.Add(seen.Add(bin) ? bin : throw table.Error(key, $"has bin {bin} twice. Give it once."));
        }

        return bins.Count > 0 ? [.. bins] : throw table.Error(key, "is empty. Give at least one bin.");
    }

    /// <summary>The table's <c>values</c>, one for each of the bins.</summary>
    public static (int Bin, Complex Value)[] ValuesByBin(TomlSection table, int[] bins)
    {
        Complex[] values =
        [
            .. Entries(table, "values").Select(entry => Value(entry) is { Magnitude: 0 or (> 1e-15 and < 1e15) } value
                ? value
                : throw table.Error("values", "must list numbers of ordinary size, such as -1, \"0.7-0.7j\" or [0.7, -0.7].")),
        ];
        return values.Length == bins.Length
            ? [.. bins.Zip(values)]
            : throw table.Error("values", $"has {values.Length} entries for {bins.Length} bins. Give one for each bin.");
    }

    private static List<object> Entries(TomlSection table, string key) =>
        table.Value(key) is { } value ? value as List<object> ?? [value] : throw table.Missing(key);

    private static (long First, long Last)? Range(object entry)
    {
        if (entry is double number && double.IsInteger(number))
            entry = (long)number;
        if (entry is not string text)
            return entry is long bin ? (bin, bin) : null;
        CaptureCollection written = RangeText().Match(text).Groups["end"].Captures;
        long[] ends = [.. written.Select(end => long.Parse(end.Value, CultureInfo.InvariantCulture))];
        return ends.Length > 0 ? (ends[0], ends[^1]) : null;
    }

    private static Complex? Value(object entry) => entry switch
    {
        long whole => whole,
        double number => number,
        string text when NumberText.TryParse(text, out Complex value, out _) => value,
        List<object> and [long or double, long or double] and var parts =>
            Value(parts[0]) + Complex.ImaginaryOne * Value(parts[1]),
        _ => null,
    };

    [GeneratedRegex(@"^\s*(?<end>-?[0-9]{1,9})\s*((:|\.\.|-)\s*(?<end>-?[0-9]{1,9})\s*)?$")]
    private static partial Regex RangeText();
}
