using Nocsi.Ofdm;
using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>
/// Builds a sweep or a generator from settings by name, with the names, values and messages of the tool's options. This package
/// opens no data files: give their contents as objects, or override the methods that read them.
/// </summary>
/// <param name="known"><see cref="ForSweep"/> or <see cref="ForGenerator"/>.</param>
public class SimulationSettings(IReadOnlyList<SettingInfo> known)
{
    /// <summary>The options of <c>nocsi simulate</c>.</summary>
    public static IReadOnlyList<SettingInfo> ForSweep { get; } = SweepSettings.All.AsReadOnly();

    /// <summary>The options of <c>nocsi generate</c>.</summary>
    public static IReadOnlyList<SettingInfo> ForGenerator { get; } = GeneratorSettings.All.AsReadOnly();

    internal SettingValues Values { get; } = new();

    internal Constellation? OwnPoints => Values.Read(CommonSettings.Points, ReadConstellation);

    /// <summary>Gives a setting. Its value is checked when it is used.</summary>
    /// <param name="name">The option's name, with hyphens or underscores.</param>
    /// <param name="value">
    /// Text as on the command line, and <c>true</c> or <c>false</c> as text for a flag. A setting that names a file also takes
    /// what the method that reads it would return.
    /// </param>
    /// <param name="origin">
    /// For a value from a scenario file, its place as the subject of a message. A value without one overrides it.
    /// </param>
    /// <exception cref="InvalidInputException">There is no such setting.</exception>
    public void Set(string name, object value, string? origin = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(value);
        SettingInfo setting = known.FirstOrDefault(candidate => Names.Fold(candidate.Name) == Names.Fold(name))
            ?? throw new InvalidInputException(
                $"Unknown setting '{name}'. Use one of: {string.Join(", ", known.Select(candidate => candidate.Key))}.");
        Values.Set(setting, value, origin);
    }

    /// <summary>The scenario that the settings of <see cref="ForSweep"/> describe.</summary>
    /// <exception cref="InvalidInputException">A setting is missing or wrong, or does not go with another.</exception>
    public Scenario ToScenario() => SweepSettings.ReadScenario(this);

    /// <summary>What <c>out</c>, <c>shard</c> and <c>threads</c> say.</summary>
    /// <exception cref="InvalidInputException">One of them is wrong.</exception>
    public SweepOptions ToSweepOptions() => SweepSettings.ReadOptions(Values);

    /// <summary>The generator that the settings of <see cref="ForGenerator"/> describe.</summary>
    /// <exception cref="InvalidInputException">A setting is missing or wrong, or does not go with another.</exception>
    public Generator ToGenerator() => GeneratorSettings.ReadGenerator(this);

    internal PuschConfiguration? Grants(SettingInfo[] replaced) => Values.Instead(CommonSettings.Pusch, replaced, ReadGrants);

    internal object? GrantsOrSchedule(SettingInfo[] replaced, int? spacing) =>
        Values.Instead(CommonSettings.Pusch, replaced, path => ReadGrantsOrSchedule(path, spacing)) is var read
        && read is null or PuschConfiguration or PuschSchedule
            ? read
            : throw new InvalidInputException($"{Named("pusch")} has the wrong kind of value. Give grants or a schedule.");

    internal OfdmFrame? Frame(SettingInfo frame, SettingInfo[] replaced) => Values.Instead(frame, replaced, ReadFrame);

    internal ChannelModel CreateChannel(int? antennas) =>
        ChannelTable.Create(Values, (path, axes) => ReadChannels(path, axes, antennas));

    /// <summary>Reads the file that <c>constellation</c> names.</summary>
    protected virtual Constellation ReadConstellation(string path) => throw Unread(path);

    /// <summary>Reads the file that <c>channel-file</c> names, for <see cref="ChannelModel.FromVectors"/>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="axes">The text of <c>channel-axes</c>, if any.</param>
    /// <param name="antennas">The most antennas that were asked for, if any.</param>
    protected virtual ChannelModel ReadChannels(string path, string? axes, int? antennas) => throw Unread(path);

    /// <summary>Reads the grant file that <c>pusch</c> names.</summary>
    protected virtual PuschConfiguration ReadGrants(string path) => throw Unread(path);

    /// <summary>
    /// Reads the file that a generator's <c>pusch</c> names, as a <see cref="PuschConfiguration"/> or a
    /// <see cref="PuschSchedule"/>.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="subcarrierSpacing">In kHz, if it was given apart from the file.</param>
    protected virtual object ReadGrantsOrSchedule(string path, int? subcarrierSpacing) => ReadGrants(path);

    /// <summary>Finds the built-in frame, or reads the file, that <c>frame</c> names.</summary>
    protected virtual OfdmFrame ReadFrame(string nameOrPath) =>
        OptionText.Choose($"{Named("frame")}", nameOrPath, [.. OfdmFrame.BuiltIn], frame => frame.Key).Value;

    private static InvalidInputException Unread(string path) =>
        new($"Files such as '{path}' are not opened here. Load it, and give its contents in place of its name.");
}
