using Nocsi.IO;
using Nocsi.Ofdm;
using Nocsi.Simulation;

namespace Nocsi;

/// <summary>A simulation's settings, which may name files. <paramref name="say"/> is told how each was read.</summary>
internal sealed class SettingsWithFiles(IReadOnlyList<SettingInfo> known, Action<string> say) : SimulationSettings(known)
{
    protected override Constellation ReadConstellation(string path) => ConstellationFile.Read(path, say);

    protected override ChannelModel ReadChannels(string path, string? axes, int? antennas) =>
        ChannelFile.Read(path, axes, antennas, say);

    protected override PuschConfiguration ReadGrants(string path) => GrantFile.Load(path);

    protected override OfdmFrame ReadFrame(string nameOrPath) => FrameFile.Load(nameOrPath);
}
