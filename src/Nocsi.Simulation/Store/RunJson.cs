using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Nocsi.Simulation;

/// <summary>Reads, writes and compares run records as JSON.</summary>
internal static partial class RunJson
{
    private const int LongestQuote = 80;

    private static readonly Types Json = new(new JsonSerializerOptions
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        Converters =
        {
            new JsonStringEnumConverter<PilotChoice>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
            new JsonStringEnumConverter<SphereRestart>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false),
        },
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        WriteIndented = true,
        NewLine = "\n",
    });

    public static byte[] ToBytes(RunRecord record) =>
        [.. JsonSerializer.SerializeToUtf8Bytes(record, Json.RunRecord), (byte)'\n'];

    public static RunRecord Read(string path)
    {
        int version;
        try
        {
            using var document = JsonDocument.Parse(ReadShared(path));
            version = document.RootElement.GetProperty("format_version").GetInt32();
            if (version <= RunRecord.CurrentVersion)
            {
                RunRecord record = document.Deserialize(Json.RunRecord) ?? throw new JsonException();
                record = version == 1 ? record with { Scenario = WithSizes(record.Scenario) } : record;
                return RecordCheck.IsSound(record) ? record : throw new JsonException();
            }
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException
            or FormatException or InvalidInputException)
        {
            throw new InvalidInputException(
                $"'{path}' is damaged, or is no record of a Nocsi run. Restore it, or use another folder.", error);
        }

        throw new InvalidInputException(
            $"'{path}' has format version {version}, and this Nocsi reads up to {RunRecord.CurrentVersion}. Update Nocsi.");
    }

    /// <summary>
    /// The first setting in which two scenarios differ, as in <c>seed is 1, not 2</c>, or null when they are equal.
    /// </summary>
    public static string? Difference(ScenarioRecord found, ScenarioRecord wanted) =>
        Settings(found).Zip(Settings(wanted))
            .Where(pair => pair.First.Value != pair.Second.Value)
            .OrderBy(pair => pair.First.Name == "full_array")
            .Select(pair => $"{pair.First.Name} is {Shorten(pair.First.Value)}, not {Shorten(pair.Second.Value)}")
            .FirstOrDefault();

    // On Windows, a reader that does not share the right to delete keeps a running sweep from replacing the file.
    private static string ReadShared(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
        using var reader = new StreamReader(file);
        return reader.ReadToEnd();
    }

    /// <summary>Format 1 has no sizes. Its pilots are in the last slots, and only a standard constellation is known.</summary>
    private static ScenarioRecord WithSizes(ScenarioRecord record)
    {
        Constellation? known = Constellation.Standard.FirstOrDefault(standard => standard.Name == record.Modulation);
        var scenario = new Scenario { Constellation = known!, Antennas = [], Users = record.Users, Pilot = record.Pilot };
        return record with { Sizes = Array.ConvertAll(record.BlockLengths, Size) };

        BlockSize Size(int length) => known is null && record.Users * (length - record.Users) is var symbols
            ? new BlockSize(symbols, symbols * record.BitsPerSymbol, Ebn0MinusSnrDb: null)
            : BlockModel.Of(scenario, new SweepPoint(Antennas: 1, length, SnrDb: 0)).Size;
    }

    private static IEnumerable<(string Name, string Value)> Settings(ScenarioRecord scenario) =>
        JsonSerializer.SerializeToNode(scenario with { Sizes = [] }, Json.ScenarioRecord)!.AsObject()
            .SelectMany(setting => setting.Value as JsonObject as IEnumerable<KeyValuePair<string, JsonNode?>> ?? [setting])
            .Select(setting => (setting.Key, setting.Value?.ToJsonString() ?? "unset"));

    private static string Shorten(string value) => value.Length <= LongestQuote ? value : $"{value[..LongestQuote]}...";

    [JsonSerializable(typeof(RunRecord))]
    [JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
    private sealed partial class Types : JsonSerializerContext;
}
