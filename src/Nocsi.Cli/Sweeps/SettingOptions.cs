using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Offers the library's settings as options. Their text goes to the library as it is, so there is one parser.</summary>
internal sealed class SettingOptions(IReadOnlyList<SettingInfo> known)
{
    public Option[] All { get; } =
    [
        .. known.Select(setting => setting.ValueName is { } valueName
            ? TypedOption.Text($"--{setting.Name}", valueName, setting.Help.InFlags())
            : (Option)TypedOption.Flag($"--{setting.Name}", setting.Help.InFlags())),
    ];

    public SimulationSettings Read(ParseResult parsed, Terminal terminal)
    {
        var settings = new SettingsWithFiles(known, terminal.Say);
        foreach (Option option in All.Where(option => parsed.GetResult(option) is { Implicit: false }))
            settings.Set(option.Name, option is Option<string?> text ? parsed.GetValue(text)! : "true");
        return settings;
    }
}
