namespace Nocsi.Simulation;

/// <summary>The values given for settings, directly or in a scenario file. A direct one overrides the file's.</summary>
internal sealed class SettingValues
{
    private readonly Dictionary<SettingInfo, (object Value, string? Origin)> entries = [];

    private enum Source
    {
        Nowhere,
        File,
        Direct,
    }

    public void Set(SettingInfo setting, object value, string? origin)
    {
        if (origin is null || SourceOf(setting) != Source.Direct)
            entries[setting] = (value, origin);
    }

    public bool Has(SettingInfo setting) => entries.ContainsKey(setting);

    public T? Get<T>(Setting<T> setting) => Read(setting, setting.Parse);

    public T Require<T>(Setting<T> setting) => Get(setting) ?? throw Missing(setting);

    /// <summary>The object that was given, or what <paramref name="parse"/> makes of the text. Null if neither was.</summary>
    public T? Read<T>(SettingInfo setting, Func<string, T> parse)
    {
        if (!entries.TryGetValue(setting, out (object Value, string? Origin) entry))
            return default;
        if (entry.Value is not string text)
        {
            return entry.Value is T ready
                ? ready
                : throw new InvalidInputException($"{setting.Option} has the wrong kind of value. {setting.Help}");
        }

        if (text.Length == 0)
            throw new InvalidInputException($"{(object?)entry.Origin ?? setting.Option} is empty. Give it a value.");
        try
        {
            return parse(text);
        }
        catch (InvalidInputException error) when (entry.Origin is not null)
        {
            throw new InvalidInputException($"{entry.Origin} is wrong. {error.Advice}", error);
        }
    }

    public InvalidInputException Missing(SettingInfo setting)
    {
        bool hasFile = entries.Values.Any(entry => entry.Origin is not null);
        string inFile = hasFile ? $", or add the key '{setting.Key}' to the scenario file" : "";
        return new InvalidInputException($"{setting.Option} is missing. Give it{inFile}: {setting.Help}");
    }

    /// <summary>Whether a setting is given and holds against its rivals. A tie is refused.</summary>
    public bool Prevails(SettingInfo setting, params SettingInfo[] rivals)
    {
        Source own = SourceOf(setting);
        if (own != Source.Nowhere && rivals.FirstOrDefault(rival => SourceOf(rival) == own) is { } tied)
        {
            throw own == Source.File
                ? new InvalidInputException($"{entries[setting].Origin} does not go with '{tied.Key}'. Leave one out.")
                : new InvalidInputException($"{setting.Option} does not go with {tied.Option}. Leave one out.");
        }

        return own != Source.Nowhere && rivals.All(rival => SourceOf(rival) < own);
    }

    /// <summary>Reads a setting that replaces others. Those are refused, unless they are a file's and it is direct.</summary>
    public T? Instead<T>(SettingInfo setting, SettingInfo[] replaced, Func<string, T> parse)
    {
        if (!Has(setting) || Prevails(setting, replaced))
            return Read(setting, parse);
        SettingInfo rival = replaced.First(other => SourceOf(other) == Source.Direct);
        throw new InvalidInputException($"{entries[setting].Origin} does not go with {rival.Option}. Leave one out.");
    }

    /// <summary>Whether the direct choice of <paramref name="winner"/> sets aside the file's value of a setting.</summary>
    public bool IsOverridden(SettingInfo setting, SettingInfo winner) => SourceOf(setting) < SourceOf(winner);

    private Source SourceOf(SettingInfo setting) =>
        !entries.TryGetValue(setting, out (object Value, string? Origin) entry) ? Source.Nowhere
        : entry.Origin is null ? Source.Direct
        : Source.File;
}
