using Nocsi.IO;
using Nocsi.Ofdm;
using Nocsi.Simulation;

namespace Nocsi;

/// <summary>A simulation's settings, which may name files. <paramref name="say"/> is told how each was read.</summary>
internal sealed class SettingsWithFiles(IReadOnlyList<SettingInfo> known, Action<string> say) : SimulationSettings(known)
{
    /// <summary>The grants or the schedule of a file. The spacing is as in <see cref="PuschFile.Open"/>.</summary>
    public static object LoadPusch(string path, int? spacing, bool overrides, Action<string> say)
    {
        using var file = PuschFile.Open(path, spacing, overrides);
        foreach (string note in file.Notes)
            say(note);

        // The rows are copied, since they are read from the file.
        return file.Schedule is { } rows
            ? new PuschSchedule(rows.SubcarrierSpacing, rows.Rows, rows.GridFirstPrb)
            : file.Configuration ?? throw new InvalidInputException(
                $"'{path}' is a log, which only decode reads. Give a grant file or a schedule.");
    }

    protected override Constellation ReadConstellation(string path) => ConstellationFile.Read(path, say);

    protected override ChannelModel ReadChannels(string path, string? axes, int? antennas) =>
        ChannelFile.Read(path, axes, antennas, say);

    protected override PuschConfiguration ReadGrants(string path) => GrantFile.Load(path);

    protected override object ReadGrantsOrSchedule(string path, int? subcarrierSpacing) =>
        LoadPusch(path, subcarrierSpacing, overrides: false, say);

    protected override OfdmFrame ReadFrame(string nameOrPath) => FrameFile.Load(nameOrPath);
}
