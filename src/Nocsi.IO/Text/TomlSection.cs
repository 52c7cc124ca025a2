namespace Nocsi.IO;

/// <summary>
/// A table of a TOML file. Getters return null for an absent key, and refuse a value of the wrong type with the key's line.
/// Where a list is wanted, a single value counts as a list of one.
/// </summary>
internal sealed class TomlSection(string source, int line)
{
    private readonly OrderedDictionary<string, (object Value, int Line)> entries = [];

    /// <summary>The line on which the table begins.</summary>
    public int Line => line;

    public IEnumerable<string> Keys => entries.Keys;

    public static TomlSection Load(string path) => Parse(TextDecoding.ReadAllText(path), path);

    /// <param name="text">The TOML document.</param>
    /// <param name="source">Its name in messages.</param>
    public static TomlSection Parse(string text, string source) => TomlTree.Build(text, source);

    /// <summary>Refuses any other key, since a misspelt one would otherwise be ignored.</summary>
    public TomlSection AllowOnly(params string[] known) =>
        Keys.FirstOrDefault(key => !known.Contains(key)) is { } unknown
            ? throw Error(unknown, $"is not a known key. Use {string.Join(", ", known)}.")
            : this;

    /// <summary>A string, long, double, bool, <see cref="TomlSection"/>, or <c>List&lt;object&gt;</c> of these.</summary>
    public object? Value(string key) => entries.TryGetValue(key, out (object Value, int Line) entry) ? entry.Value : null;

    public string? Text(string key) => Value(key) is { } value ? AsText(key, value) : null;

    public long? Long(string key) => Value(key) is { } value ? AsLong(key, value) : null;

    public int? Int(string key) => Value(key) is { } value ? AsInt(key, value) : null;

    public double? Number(string key) => Value(key) is { } value ? AsNumber(key, value) : null;

    public bool? Flag(string key) =>
        Value(key) is { } value ? value as bool? ?? throw Error(key, "must be true or false.") : null;

    public TomlSection? Table(string key) => Value(key) is { } value ? AsTable(key, value) : null;

    public string[]? Texts(string key) => List(key, AsText);

    public int[]? Ints(string key) => List(key, AsInt);

    public double[]? Numbers(string key) => List(key, AsNumber);

    public TomlSection[]? Tables(string key) => List(key, AsTable);

    /// <summary>
    /// The error for a key's value. The problem completes the sentence that the key begins, and gives the fix.
    /// </summary>
    public InvalidInputException Error(string key, Advice problem) =>
        new($"{Place(entries.GetValueOrDefault(key, ("", line)).Line)}: '{InputFile.Printable(key)}' {problem}");

    /// <summary>The error for a required key, as in <c>table.Int("fft_size") ?? throw table.Missing("fft_size")</c>.</summary>
    public InvalidInputException Missing(string key) => new($"{Place(line)}: the key '{key}' is missing. Add it.");

    public void Set(string key, object value, int keyLine) => entries[key] = (value, keyLine);

    private string Place(int number) => number > 0 ? $"'{source}', line {number}" : $"'{source}'";

    private T[]? List<T>(string key, Func<string, object, T> convert) => Value(key) switch
    {
        null => null,
        List<object> values => [.. values.Select(value => convert(key, value))],
        var value => [convert(key, value)],
    };

    private string AsText(string key, object value) => value as string ?? throw Error(key, "must be text in quotes.");

    private long AsLong(string key, object value) => value switch
    {
        long whole => whole,
        double number when double.IsInteger(number) && Math.Abs(number) < 9e18 => (long)number,
        _ => throw Error(key, "must be a whole number, without quotes."),
    };

    private int AsInt(string key, object value) =>
        AsLong(key, value) is >= int.MinValue and <= int.MaxValue and var whole
            ? (int)whole
            : throw Error(key, $"is too large. Give at most {int.MaxValue}.");

    private double AsNumber(string key, object value) => value switch
    {
        long whole => whole,
        double number when double.IsFinite(number) => number,
        _ => throw Error(key, "must be a finite number, without quotes."),
    };

    private TomlSection AsTable(string key, object value) =>
        value as TomlSection ?? throw Error(key, $"must be a table. Write it as [{key}].");
}
