using System.Text;

namespace Nocsi.IO;

/// <summary>The lines of a text file of any size, numbered, with any kind of line ending.</summary>
/// <param name="bytes">The file.</param>
/// <param name="path">Its name in messages.</param>
/// <param name="inPieces">
/// Whether a long line comes in pieces of about <see cref="PieceLength"/>, and so may be of any length.
/// </param>
internal sealed class TextLines(ByteSource bytes, string path, bool inPieces = false) : IDisposable
{
    /// <summary>Twice the longest row of a block, with all the digits that NumPy writes.</summary>
    public const int PieceLength = 1 << 17;

    private const int MaxLength = 1 << 24;

    private readonly StreamReader reader = TextDecoding.OpenReader(bytes);
    private readonly char[] buffer = new char[1 << 14];
    private ReadOnlyMemory<char> unread;
    private string? peeked;
    private bool afterReturn;

    /// <summary>The number, from 1, of the line that <see cref="Read"/> returned last.</summary>
    public long Number { get; private set; }

    /// <summary>Whether the line goes on after the last piece.</summary>
    public bool IsCut { get; private set; }

    public string? Peek()
    {
        while (peeked is null && IsCut)
            Fetch();
        return peeked ??= Fetch();
    }

    /// <summary>The next piece of a line that was cut.</summary>
    public string ReadMore() => Fetch() ?? "";

    public string? Read()
    {
        (string? line, peeked) = (Peek(), null);
        Number += line is null ? 0 : 1;
        return line;
    }

    /// <summary>The error for the line last read. The problem follows its place, and ends with the fix.</summary>
    public InvalidInputException Error(string problem) => new($"{InputFile.Quote(path)}, line {Number}: {problem}");

    public void Dispose() => reader.Dispose();

    private string? Fetch()
    {
        StringBuilder? start = null;
        IsCut = false;
        while (!unread.IsEmpty || !(unread = buffer.AsMemory(0, reader.Read(buffer))).IsEmpty)
        {
            if (afterReturn && unread.Span[0] == '\n')
                unread = unread[1..];
            int end = unread.Span.IndexOfAny('\r', '\n');
            afterReturn = end >= 0 && unread.Span[end] == '\r';
            if (end >= 0)
            {
                string line = start?.Append(unread[..end]).ToString() ?? unread[..end].ToString();
                unread = unread[(end + 1)..];
                return line;
            }

            (start, unread) = ((start ?? new StringBuilder()).Append(unread), default);
            if (IsCut = inPieces && start.Length >= PieceLength)
                break;
            if (start.Length > MaxLength)
                throw Error($"the next line is past the limit of {MaxLength} characters. Save the array as .npy or .mat.");
        }

        return start is { Length: > 0 } ? start.ToString() : null;
    }
}
