using System.Text;

namespace Nocsi.IO;

/// <summary>
/// The rows of a table with text in it, as in RFC 4180: a quoted cell may hold separators and line breaks.
/// <see cref="CsvDialect"/> splits tables of numbers, where brackets join cells and a row is always one line.
/// </summary>
internal sealed class CsvRecords(TextLines lines, char separator)
{
    private const int MaxCellLength = 1 << 16;

    /// <summary>The line on which the last row began.</summary>
    public long Line { get; private set; }

    /// <summary>The cells of one line by itself, or null where its quotes do not pair up.</summary>
    public static List<string>? SplitLine(string line, char separator) => Split(line, separator, more: () => null);

    /// <summary>The next row that is no comment, with its cells unquoted and trimmed, or null at the end.</summary>
    /// <exception cref="InvalidDataException">A quote does not pair up.</exception>
    public List<string>? Read(Predicate<string> isComment)
    {
        string? line;
        do
            line = lines.Read();
        while (line is not null && isComment(line));
        if (line is null)
            return null;
        Line = lines.Number;
        return Split(line, separator, lines.Read)
            ?? throw new InvalidDataException("a quote is not closed at the end of its cell");
    }

    private static List<string>? Split(string line, char separator, Func<string?> more)
    {
        var cells = new List<string>();
        for (ReadOnlySpan<char> rest = line; ;)
        {
            string? quoted = null;
            if (rest.TrimStart(' ') is ['"', .. var inside])
            {
                rest = inside;
                if ((quoted = TakeQuoted(ref rest, more)) is null)
                    return null;
            }

            int end = rest.IndexOf(separator);
            ReadOnlySpan<char> plain = end < 0 ? rest : rest[..end];
            if (quoted is not null && !plain.IsWhiteSpace())
                return null;
            cells.Add(CsvDialect.Unquote(quoted ?? plain));
            if (end < 0)
                return cells;
            rest = rest[(end + 1)..];
        }
    }

    private static string? TakeQuoted(ref ReadOnlySpan<char> rest, Func<string?> more)
    {
        var cell = new StringBuilder();
        while (cell.Length < MaxCellLength)
        {
            int quote = rest.IndexOf('"');
            if (quote < 0)
            {
                cell.Append(rest).Append('\n');
                if (more() is not { } next)
                    break;
                rest = next;
                continue;
            }

            cell.Append(rest[..quote]);
            rest = rest[(quote + 1)..];
            if (rest is not ['"', ..])
                return cell.ToString();
            cell.Append('"');
            rest = rest[1..];
        }

        return null;
    }
}
