using static Nocsi.Simulation.CommonSettings;

namespace Nocsi.Simulation;

/// <summary>The settings of a generator.</summary>
internal static class GeneratorSettings
{
    private static readonly Setting<int?> Antennas =
        Setting.Int("antennas", "N", $"The number of antennas. Default: {Generator.DefaultAntennas}.", Limits.Antennas);

    private static readonly Setting<int?> BlockLength = Setting.Int(
        "block-length", "T", $"The slots in a block, pilots included. Default: {Generator.DefaultBlockLength}.", Limits.Slots);

    private static readonly Setting<double?> Snr =
        Setting.Number("snr", "DB", $"The SNR per antenna and user. Default: {Generator.DefaultSnrDb}.");

    private static readonly Setting<long?> Blocks =
        Setting.Long("blocks", "COUNT", $"The number of blocks. Default: {Generator.DefaultBlocks}.");

    public static SettingInfo[] All =>
    [
        Modulation, Points, Antennas, BlockLength, Snr, Blocks, Seed, Users, PilotSlots, .. ChannelTable.Settings, Interferer,
        Threads,
    ];

    public static Generator ReadGenerator(SimulationSettings settings)
    {
        SettingValues values = settings.Values;
        Scenario common = Read(settings, values.Get(Antennas) is { } antennas ? [antennas] : null);
        Scenario scenario = common with
        {
            Antennas = [values.Get(Antennas) ?? common.Antennas.Append(Generator.DefaultAntennas).Min()],
            BlockLengths = [values.Get(BlockLength) ?? Generator.DefaultBlockLength],
            SnrsDb = [values.Get(Snr) ?? Generator.DefaultSnrDb],
            Blocks = values.Get(Blocks),
        };
        return Generator.Of(scenario, values.Get(Threads));
    }
}
