using System.Text;

namespace Nocsi.IO;

/// <summary>The lines of a text file of any size, numbered, with any kind of line ending.</summary>
internal sealed class TextLines(ByteSource bytes, string path) : IDisposable
{
    private const int MaxLength = 1 << 24;

    private readonly StreamReader reader = TextDecoding.OpenReader(bytes);
    private readonly char[] buffer = new char[1 << 14];
    private ReadOnlyMemory<char> unread;
    private string? peeked;
    private bool afterReturn;

    /// <summary>The number, from 1, of the line that <see cref="Read"/> returned last.</summary>
    public long Number { get; private set; }

    public string? Peek() => peeked ??= Fetch();

    public string? Read()
    {
        (string? line, peeked) = (Peek(), null);
        Number += line is null ? 0 : 1;
        return line;
    }

    /// <summary>The error for the line last read. The problem follows its place, and ends with the mend.</summary>
    public InvalidInputException Error(string problem) => new($"{InputFile.Quote(path)}, line {Number}: {problem}");

    public void Dispose() => reader.Dispose();

    private string? Fetch()
    {
        StringBuilder? start = null;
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
            if (start.Length > MaxLength)
                throw Error($"the next line is past the limit of {MaxLength} characters. Save the array as .npy or .mat.");
        }

        return start is { Length: > 0 } ? start.ToString() : null;
    }
}
