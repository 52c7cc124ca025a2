using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Nocsi.IO;

/// <summary>Turns Tomlyn's syntax tree into tables that remember the line of each key.</summary>
internal sealed class TomlTree(string source)
{
    /// <summary>Tomlyn takes some hundred bytes, and over a microsecond, for each character.</summary>
    private const int MaxLength = 1 << 21;

    public static TomlSection Build(string text, string source)
    {
        if (text.Length > MaxLength)
        {
            throw new InvalidInputException(
                $"'{source}' is past the limit of 2 MiB for a TOML file. Check its name, or write long lists as ranges.");
        }

        var tree = new TomlTree(source);
        var root = new TomlSection(source, line: 0);
        DocumentSyntax document = tree.Parse(text.ReplaceLineEndings("\n"));
        tree.Fill(root, document.KeyValues);
        foreach (TableSyntaxBase header in document.Tables)
            tree.Fill(tree.OpenTable(root, header), header.Items);
        return root;
    }

    private DocumentSyntax Parse(string text)
    {
        try
        {
            DocumentSyntax document = SyntaxParser.Parse(text, source, validate: true);
            return document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } first
                ? throw NotToml($", line {first.Span.Start.Line + 1},", first.Message)
                : document;
        }
        catch (TomlException error) when (error.Message.Contains("depth", StringComparison.OrdinalIgnoreCase))
        {
            throw new InvalidInputException(
                $"In '{source}', lists or tables are nested too deeply. Look for brackets that are not closed.", error);
        }
        catch (TomlException error)
        {
            throw NotToml("", error.Message);
        }
    }

    private InvalidInputException NotToml(string place, string cause) => new(
        $"'{source}'{place} is not valid TOML: {InputFile.Printable(cause.TrimEnd('.'), maxLength: 200)}. " +
        "Write key = value, with text in straight quotes and a point in decimals.");

    private TomlSection OpenTable(TomlSection root, TableSyntaxBase header)
    {
        (string[] keys, int line) = (Keys(header.Name), Line(header));
        if (header is not TableArraySyntax)
            return Descend(root, keys, line);

        TomlSection parent = Descend(root, keys[..^1], line);
        if (parent.Value(keys[^1]) is not List<object> tables)
            parent.Set(keys[^1], tables = [], line);
        var table = new TomlSection(source, line);
        tables.Add(table);
        return table;
    }

    private TomlSection Descend(TomlSection table, string[] keys, int line)
    {
        foreach (string key in keys)
        {
            if (table.Value(key) is null)
                table.Set(key, new TomlSection(source, line), line);
            table = table.Value(key) switch
            {
                TomlSection inner => inner,
                List<object> and [.., TomlSection last] => last,
                _ => throw table.Error(key, $"has a value, but line {line} uses it as a table. Remove one of the two."),
            };
        }

        return table;
    }

    private TomlSection Fill(TomlSection table, IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            (string[] keys, int line) = (Keys(pair.Key), Line(pair));
            Descend(table, keys[..^1], line).Set(keys[^1], Convert(pair.Value), line);
        }

        return table;
    }

    private object Convert(ValueSyntax? value) => value switch
    {
        StringValueSyntax text => text.Value ?? "",
        IntegerValueSyntax whole => whole.Value,
        FloatValueSyntax number => number.Value,
        BooleanValueSyntax flag => flag.Value,
        DateTimeValueSyntax date => date.Value,
        ArraySyntax array => array.Items.Select(item => Convert(item.Value)).ToList(),
        InlineTableSyntax table =>
            Fill(new TomlSection(source, Line(table)), table.Items.Select(item => item.KeyValue).OfType<KeyValueSyntax>()),
        _ => throw NotToml("", "a value is missing"),
    };

    private static string[] Keys(KeySyntax? key) =>
        [Word(key?.Key), .. key?.DotKeys.Select(item => Word(item.Key)) ?? []];

    private static string Word(BareKeyOrStringValueSyntax? word) =>
        ((word as BareKeySyntax)?.Key?.Text ?? (word as StringValueSyntax)?.Value) ?? "";

    private static int Line(SyntaxNode node) => node.Span.Start.Line + 1;
}
