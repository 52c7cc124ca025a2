using System.CommandLine;
using Nocsi.IO;
using Nocsi.Ofdm;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Offers the library's settings as options. Their text goes to the library as it is, so there is one parser.</summary>
internal sealed class SettingOptions(IReadOnlyList<SettingInfo> known)
{
    public Option[] All { get; } =
    [
        .. known.Select(setting => setting.ValueName is { } valueName
            ? TypedOption.Text($"--{setting.Name}", valueName, setting.Description)
            : (Option)TypedOption.Flag($"--{setting.Name}", setting.Description)),
    ];

    public SimulationSettings Read(ParseResult parsed, Terminal terminal)
    {
        var settings = new WithFiles(known, terminal);
        foreach (Option option in All.Where(option => parsed.GetResult(option) is { Implicit: false }))
            settings.Set(option.Name, option is Option<string?> text ? parsed.GetValue(text)! : "true");
        return settings;
    }

    private sealed class WithFiles(IReadOnlyList<SettingInfo> known, Terminal terminal) : SimulationSettings(known)
    {
        protected override Constellation ReadConstellation(string path) =>
            SharedOptions.ReadConstellation(path, terminal);

        protected override ChannelModel ReadChannels(string path, string? axes, int? antennas) =>
            ChannelFile.Read(path, axes, antennas, terminal.Say);

        protected override PuschConfiguration ReadGrants(string path) => GrantFile.Load(path);

        protected override OfdmFrame ReadFrame(string nameOrPath) => FrameFile.Load(nameOrPath);
    }
}
