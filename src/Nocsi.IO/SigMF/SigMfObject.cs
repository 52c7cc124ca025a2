using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>A JSON object of a SigMF metadata or collection file. Getters return null for an absent key.</summary>
internal readonly partial struct SigMfObject(JsonElement json, string path)
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static SigMfObject Parse(ByteSource bytes, string path)
    {
        try
        {
            string text = TextDecoding.ReadAllText(bytes, path).TrimEnd('\x1a');

            // Python writes NaN and Infinity as values, although JSON has neither. Quoted, they pass as text.
            text = StringOrNonFinite().Replace(text, match => match.Value[0] == '"' ? match.Value : $"\"{match.Value}\"");
            using var document = JsonDocument.Parse(text, Lenient);
            return new SigMfObject(document.RootElement.Clone(), path);
        }
        catch (JsonException error)
        {
            throw new InvalidInputException(
                $"'{path}' is not valid JSON at line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}. " +
                "Fix that place, or copy the file again.", error);
        }
    }

    public SigMfObject? Section(string key) => Find(key) is { } value ? new SigMfObject(value, path) : null;

    public string? Text(string key) => Find(key) is { } value ? AsText(value, key) : null;

    /// <summary>A count. Writers that know only one kind of number give <c>2.0</c>, and some give <c>"2"</c>.</summary>
    public long? Count(string key)
    {
        if (Find(key) is not { } value)
            return null;
        string text = value.ValueKind == JsonValueKind.String ? AsText(value, key) : value.GetRawText();
        return decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal count)
               && decimal.IsInteger(count) && count is >= 0 and <= long.MaxValue
            ? (long)count
            : throw Error(key, "must be a whole number from 0 up");
    }

    /// <summary>A number, or null where there is anything else.</summary>
    public double? Number(string key) =>
        Find(key) is { ValueKind: JsonValueKind.Number } value && value.TryGetDouble(out double number) ? number : null;

    public IReadOnlyList<SigMfObject> List(string key)
    {
        string source = path;
        return Find(key) switch
        {
            null => [],
            { ValueKind: JsonValueKind.Array } list => [.. list.EnumerateArray().Select(item => new SigMfObject(item, source))],
            { ValueKind: JsonValueKind.Object } only => [new SigMfObject(only, source)],
            _ => throw Error(key, "must be a list"),
        };
    }

    /// <summary>The recording that an entry of a collection names: an object since SigMF 1.0, and a pair before.</summary>
    public string RecordingName() =>
        (json.ValueKind == JsonValueKind.Array && json.GetArrayLength() > 0 ? AsText(json[0], "core:streams") : Text("name"))
        ?? throw Error("core:streams", "must give the name of each recording");

    public InvalidInputException Error(string key, string problem) => new($"In '{path}', {key} {problem}. Correct it there.");

    private JsonElement? Find(string key)
    {
        if (json.ValueKind != JsonValueKind.Object)
            return null;
        try
        {
            // A key in the wrong case must not be taken as absent: its default would misread the samples.
            JsonElement[] values =
            [
                .. json.EnumerateObject().Where(property => property.Name.Trim().Equals(key, StringComparison.OrdinalIgnoreCase))
                    .Select(property => property.Value).Where(value => value.ValueKind != JsonValueKind.Null),
            ];
            return values.DistinctBy(value => value.GetRawText()).Count() > 1
                ? throw Error(key, "has two different values")
                : values.Cast<JsonElement?>().FirstOrDefault();
        }
        catch (InvalidOperationException)
        {
            throw Error("a key", "is not valid text");
        }
    }

    private string AsText(JsonElement value, string key)
    {
        try
        {
            return value.GetString() ?? "";
        }
        catch (InvalidOperationException)
        {
            throw Error(key, "must be text in quotes");
        }
    }

    [GeneratedRegex("""
        "(?>(?:[^"\\\n]+|\\.)*)"?|NaN|-?Infinity
        """)]
    private static partial Regex StringOrNonFinite();
}
