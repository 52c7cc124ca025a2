using System.Globalization;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi;

/// <summary>Reads a scenario file. A key is an option's name with underscores, and its value is that option's text.</summary>
internal static class ScenarioFile
{
    private const int Version = 1;

    // These say where and how a scenario runs, and not what it is.
    private static readonly string[] RunSettings = ["threads", "shard", "out"];

    public static void Read(string path, SimulationSettings settings)
    {
        // The version comes first, since a newer file may have keys that are unknown here.
        var file = TomlSection.Load(path);
        if (file.Int("version") is { } version and not Version)
            throw file.Error("version", $"is {version}, but this release reads scenarios of version {Version}. Update Nocsi.");

        SettingInfo[] allowed = [.. SimulationSettings.ForSweep.ExceptBy(RunSettings, setting => setting.Name)];
        file.AllowOnly(["version", .. allowed.Select(Key)]);
        foreach (SettingInfo setting in allowed.Where(setting => file.Value(Key(setting)) is not null))
        {
            string text = Text(file, setting);
            if (setting.ValueName?.StartsWith("FILE", StringComparison.Ordinal) == true && text.Length > 0)
                text = Path.Combine(Path.GetDirectoryName(path) ?? "", text);
            settings.Set(setting.Name, text, origin: file.Error(Key(setting), "").Message.TrimEnd());
        }
    }

    private static string Key(SettingInfo setting) => setting.Name.Replace('-', '_');

    private static string Text(TomlSection file, SettingInfo setting)
    {
        string key = Key(setting);
        return setting.ValueName is null ? $"{file.Flag(key)}"
            : file.Value(key) is List<object> list ? string.Join(',', list.Select(Spell))
            : Spell(file.Value(key));

        string Spell(object? value) => value is string or long or double
            ? string.Create(CultureInfo.InvariantCulture, $"{value}")
            : throw file.Error(key, $"has the wrong kind of value. Give a number, text or a plain list: {setting.Help}");
    }
}
