using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>The settings that sweeps and generators share.</summary>
internal static class CommonSettings
{
    public static readonly Setting<Constellation> Modulation =
        new("modulation", "NAME", "bpsk, qpsk, 8psk, 16qam, 64qam or 256qam.", (_, text) => Constellation.Parse(text));

    public static readonly SettingInfo Points =
        new("constellation", "FILE", $"Any points, used as given, in place of {Named("modulation")}.");

    public static readonly SettingInfo Pusch =
        new("pusch", "FILE", $"The grants of coded 5G slots, in place of {Named("modulation")} and the shape of a block.");

    public static readonly Setting<int?> Users = Setting.Int("users", "M", "The number of users. Default: 1.", Limits.Users);

    public static readonly Setting<PilotPattern> PilotSlots = new(
        "pilot-slots", "first|last|0,7", "The slots, from 0, that hold pilots. Default: last.",
        (_, text) => PilotPattern.Parse(text));

    public static readonly Setting<double?> Interferer = Setting.Number(
        "interferer", "DB", $"Adds a fixed interferer, or with {Named("pusch")} a neighbour, this far above the noise.");

    public static readonly Setting<long?> Seed =
        Setting.Long("seed", "S", $"Equal seeds give equal results. Default: {Scenario.DefaultSeed}.", least: 0);

    public static readonly Setting<int?> Threads =
        Setting.Int("threads", "N", "The number of threads. Default: one for each core.");

    /// <summary>Those that do not go with grants.</summary>
    public static SettingInfo[] ForBlocks => [Modulation, Points, Users, PilotSlots];

    /// <summary>The part of a scenario that these settings and the channel's give.</summary>
    /// <param name="settings">The values, and the readers of files.</param>
    /// <param name="antennas">Those that were asked for, if any. They help to find a channel file's axis order.</param>
    /// <param name="grants">Those that <see cref="Pusch"/> gave, if any.</param>
    public static Scenario Read(SimulationSettings settings, int[]? antennas, PuschConfiguration? grants)
    {
        SettingValues values = settings.Values;
        Scenario scenario = ReadLink(settings, antennas) with { Pusch = grants };
        return scenario.Pusch is not null ? scenario : scenario with
        {
            Constellation = (values.Prevails(Points, Modulation) ? settings.OwnPoints : null)
                ?? values.Get(Modulation) ?? throw values.Missing(Modulation),
            Users = values.Get(Users) ?? 1,
            PilotSlots = values.Get(PilotSlots),
        };
    }

    /// <summary>The part that does not depend on what is sent.</summary>
    public static Scenario ReadLink(SimulationSettings settings, int[]? antennas)
    {
        ChannelModel channel = settings.CreateChannel(antennas?.Order().LastOrDefault());
        return new Scenario
        {
            Antennas = antennas ?? (channel is MeasuredChannel measured ? [measured.Antennas] : []),
            Channel = channel,
            InterfererDb = settings.Values.Get(Interferer),
            Seed = settings.Values.Get(Seed) ?? Scenario.DefaultSeed,
        };
    }
}
