using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Nocsi.Simulation;

/// <summary>Reads, writes and compares run records as JSON.</summary>
internal static class RunJson
{
    private const int LongestQuote = 80;

    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false) },
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        WriteIndented = true,
        NewLine = "\n",
    };

    public static byte[] ToBytes(RunRecord record) => [.. JsonSerializer.SerializeToUtf8Bytes(record, Options), (byte)'\n'];

    public static RunRecord Read(string path)
    {
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllText(path));
            if (document.RootElement.GetProperty("format_version").GetInt32() is > RunRecord.CurrentVersion and var version)
            {
                throw new InvalidInputException(
                    $"'{path}' has format version {version}, and this Nocsi reads up to {RunRecord.CurrentVersion}. " +
                    "Update Nocsi.");
            }

            return document.Deserialize<RunRecord>(Options) is { } record && IsSound(record) ? record : throw new JsonException();
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InvalidInputException(
                $"'{path}' is damaged, or is no record of a Nocsi run. Restore it, or use another folder.", error);
        }
    }

    /// <summary>
    /// The first setting in which two scenarios differ, as in <c>seed is 1, not 2</c>, or null when they are equal.
    /// </summary>
    public static string? Difference(ScenarioRecord found, ScenarioRecord wanted) =>
        Settings(found).Zip(Settings(wanted))
            .Where(pair => pair.First.Value != pair.Second.Value)
            .Select(pair => $"{pair.First.Name} is {Shorten(pair.First.Value)}, not {Shorten(pair.Second.Value)}")
            .FirstOrDefault();

    private static IEnumerable<(string Name, string Value)> Settings(ScenarioRecord scenario) =>
        JsonSerializer.SerializeToNode(scenario, Options)!.AsObject()
            .SelectMany(setting => setting.Value as JsonObject as IEnumerable<KeyValuePair<string, JsonNode?>> ?? [setting])
            .Select(setting => (setting.Key, setting.Value?.ToJsonString() ?? "unset"));

    private static string Shorten(string value) => value.Length <= LongestQuote ? value : $"{value[..LongestQuote]}...";

    private static bool IsSound(RunRecord record)
    {
        (ScenarioRecord scenario, Shard shard, _, PointCounts[] counts) = record;
        HashSet<(string, SweepPoint)> unused =
            [.. scenario.Points().SelectMany(point => scenario.Detectors.Select(name => (name, point)))];
        return record.FormatVersion >= 1 && shard.Index >= 0 && shard.Index < shard.Count && shard.Count <= Shard.MostShards
            && scenario.Detectors.Append(scenario.Modulation).Append(scenario.Channel).All(ScenarioRecord.IsPlain)
            && counts.All(entry => entry is not null && unused.Remove((entry.Detector, entry.Point)) && IsSound(entry, record));
    }

    private static bool IsSound(PointCounts counts, RunRecord record)
    {
        Tally tally = counts.Tally;
        int symbols = record.Scenario.SymbolsPerBlock(counts.Point);
        return tally.Blocks >= 1 && tally.Blocks <= record.Shard.Share(record.Scenario.Stop.MaxBlocks)
            && tally.BlockErrors >= 0 && tally.BlockErrors <= tally.Blocks
            && Fits(tally.SymbolErrors, symbols) && Fits(tally.BitErrors, symbols * record.Scenario.BitsPerSymbol);

        bool Fits(Moments errors, Int128 most) =>
            most > 0 && errors.Blocks == tally.Blocks && errors.Sum >= tally.BlockErrors && errors.Sum <= most * tally.BlockErrors
            && errors.Squares * tally.BlockErrors >= errors.Sum * errors.Sum && errors.Squares <= most * errors.Sum;
    }
}
