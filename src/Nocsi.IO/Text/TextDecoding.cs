using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Nocsi.IO;

/// <summary>
/// Turns users' text files into text: UTF-8, UTF-16 or UTF-32 with or without a byte-order mark, or Windows-1252.
/// </summary>
internal static class TextDecoding
{
    private const int MaxWholeBytes = 1 << 26;
    private const int SampleBytes = 1 << 16;

    /// <summary>UTF-32 comes first, since its little-endian mark begins like that of UTF-16.</summary>
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32, new UTF32Encoding(bigEndian: true, byteOrderMark: true), Encoding.UTF8, Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    /// <summary>Reads a small file, such as a scenario, whole.</summary>
    public static string ReadAllText(string path)
    {
        using ByteSource bytes = InputFile.Open(path);
        return ReadAllText(bytes, path);
    }

    public static string ReadAllText(Stream bytes, string path)
    {
        using var whole = new MemoryStream();
        if (bytes.CopyUpTo(MaxWholeBytes + 1, whole) > MaxWholeBytes)
        {
            throw new InvalidInputException(
                $"{InputFile.Quote(path)} is past the limit of 64 MiB for such a file. Check its name.");
        }

        return Decode(whole.ToArray());
    }

    public static string Decode(ReadOnlySpan<byte> bytes) => Detect(bytes).GetString(bytes).TrimStart('\uFEFF');

    /// <summary>Whether the decoded start of a file is free of the control characters that binary data has.</summary>
    public static bool IsText(string head) => !head.Any(letter => letter is < '\t' or (> '\r' and < ' ' and not '\x1a'));

    /// <summary>Streams a file of any size. Its first bytes decide the encoding.</summary>
    public static StreamReader OpenReader(ByteSource bytes) =>
        new(bytes.Slice(), Detect(bytes.Head(SampleBytes)), detectEncodingFromByteOrderMarks: true, SampleBytes);

    private static Encoding Detect(ReadOnlySpan<byte> bytes)
    {
        foreach (Encoding encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
                return encoding;
        }

        // Latin letters and digits in UTF-16 have a zero in every other byte.
        if (bytes is [not 0, 0, _, 0, ..] or [not 0, 0])
            return Encoding.Unicode;
        if (bytes is [0, not 0, 0, _, ..] or [0, not 0])
            return Encoding.BigEndianUnicode;

        // A sample may end in the middle of a character.
        OperationStatus status = Utf8.ToUtf16(
            bytes, new char[bytes.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false);
        return status == OperationStatus.InvalidData
            ? CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1
            : Encoding.UTF8;
    }
}
