using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>
/// Formats that users may well have and that are not read. Each text completes "it is ...", and gives the way out.
/// </summary>
internal static class ForeignFormats
{
    private const string Spreadsheet = "a spreadsheet or office document. Save the sheet as CSV.";

    public static Advice? Of(ReadOnlySpan<byte> head) => head switch
    {
        _ when head.StartsWith("Octave-1-"u8) => "in Octave's own binary format. Save it again with: save -v7 FILE.mat",
        [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] =>
            "a NetCDF 3 file. Convert it to NetCDF 4, which is HDF5, with: nccopy -k nc4 FILE NEW.nc",
        [0x0e, 0x03, 0x13, 0x01, ..] => "an HDF4 file. Convert it to HDF5 with h4toh5.",
        _ when (head.StartsWith("RIFF"u8) || head.StartsWith("RF64"u8)) && head.Length > 8 && head[8..].StartsWith("WAVE"u8) =>
            Wave(head),
        _ when head.StartsWith("TDSm"u8) => "a TDMS file. Read it with npTDMS, and save the samples as .npy.",
        _ when head.StartsWith("PAR1"u8) && head.Length > 4 && head[4] < ' ' => "a Parquet file. Save the table as CSV or .npy.",
        [0x80, 4 or 5, 0x95, ..] => "a Python pickle. Load it in Python, and save the array with numpy.save.",
        [0x1f, 0x8b, 0x08, ..] => "compressed with gzip. Unpack it first, with gunzip.",
        [0xfd, 0x37, 0x7a, 0x58, 0x5a, ..] => "compressed with xz. Unpack it first, with unxz.",
        [0x42, 0x5a, 0x68, _, 0x31, 0x41, 0x59, ..] => "compressed with bzip2. Unpack it first, with bunzip2.",
        [0x28, 0xb5, 0x2f, 0xfd, ..] => "compressed with Zstandard. Unpack it first, with unzstd.",
        [0x37, 0x7a, 0xbc, 0xaf, ..] => "a 7-Zip archive. Unpack it first, with 7z x.",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Spreadsheet,
        _ => (Advice?)null,
    };

    /// <summary>What a zip file with these members is, unless it is NumPy's.</summary>
    public static string? OfZip(string[] members)
    {
        bool Has(string ending) => members.Any(member => member.EndsWith(ending, StringComparison.OrdinalIgnoreCase));

        return members.Any(member => member is "[Content_Types].xml" or "mimetype") ? Spreadsheet
            : members.Length == 0 || Has(NpzReader.Extension) ? null
            : Has(SigMfReader.Meta) || Has(".sigmf") ? "a zipped SigMF archive. Unpack it with unzip, and name its SigMF file."
            : Has("data.pkl") ? "a PyTorch file. Load it in Python, and save the tensor with numpy.save."
            : "a zip archive with no NumPy array. Unpack it with unzip, and name a file in it.";
    }

    private static Advice Wave(ReadOnlySpan<byte> head)
    {
        Advice header = head.IndexOf("data"u8) is >= 0 and var chunk
            ? (Advice)$"{Set("header_bytes", chunk + 8)}"
            : (Advice)$"{Named("header_bytes")} for what precedes them";
        return $"a WAV file. If its channels are I and Q, give their type with {Named("format")}, and {header}.";
    }
}
