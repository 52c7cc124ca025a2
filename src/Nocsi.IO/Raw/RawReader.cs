using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Reads files of bare I and Q samples, as GNU Radio, UHD and RTL-SDR tools write them.</summary>
internal static class RawReader
{
    public const string UsualTypes = "cf32, cf64, ci16, ci8 or cu8";

    /// <summary>The type that <c>--format</c> names, or else the extension; null if neither does.</summary>
    public static SampleType? FindType(string path, string? format) =>
        format is null
            ? Parse(Path.GetExtension(path).TrimStart('.'))
            : Parse(format) ?? throw new InvalidInputException(
                $"{Named("format")} '{InputFile.Printable(format)}' is not a type of raw samples. Use {UsualTypes}; " +
                $"other formats need no {Named("format")}.");

    public static SampleStream Open(ArrayFile file, string path, ByteSource bytes, SampleType type, SampleStreamOptions options)
    {
        file.Format = $"raw {type.Name}";
        Limits.CheckAntennas(options.Antennas ?? 1);
        if (options.HeaderBytes >= (bytes.CanSeek ? bytes.Length : long.MaxValue / 2))
        {
            throw new InvalidInputException(
                $"{Named("header_bytes", options.HeaderBytes)} leaves no samples of {InputFile.Quote(path)}. " +
                $"Give its header's size.");
        }

        return new SampleStream(path, bytes, type, options.Antennas) { HeaderBytes = options.HeaderBytes };
    }

    private static SampleType? Parse(string name) => SampleType.Parse(name.ToLowerInvariant() switch
    {
        "fc32" or "cfile" or "complex" or "complex64" => "cf32",
        "fc64" or "complex128" => "cf64",
        "sc16" or "cs16" => "ci16",
        "sc8" or "cs8" => "ci8",
        var other => other,
    });
}
