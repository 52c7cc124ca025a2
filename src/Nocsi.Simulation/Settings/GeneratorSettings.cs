using static Nocsi.Mention;
using static Nocsi.Simulation.CommonSettings;

namespace Nocsi.Simulation;

/// <summary>The settings of a generator.</summary>
internal static class GeneratorSettings
{
    private const int DefaultOfdmSymbols = 20;

    private static readonly Setting<int?> Antennas =
        Setting.Int("antennas", "N", $"The number of antennas. Default: {Generator.DefaultAntennas}.", Limits.Antennas);

    private static readonly Setting<int?> BlockLength = Setting.Int(
        "block-length", "T", $"The slots in a block, pilots included. Default: {Generator.DefaultBlockLength}.", Limits.Slots);

    private static readonly Setting<double?> Snr =
        Setting.Number("snr", "DB", $"The SNR per antenna and user. Default: {Generator.DefaultSnrDb}.");

    private static readonly Setting<long?> Blocks = Setting.Long(
        "blocks", "COUNT", $"Default: {Generator.DefaultBlocks} blocks, or {Generator.FewBlocks} bursts or 5G slots.");

    private static readonly SettingInfo Frame =
        new("frame", "NAME", "Makes a time-domain recording of OFDM bursts: renew, 802.11a, or a frame file.");

    private static readonly Setting<int?> OfdmSymbols = Setting.Int(
        "ofdm-symbols", "COUNT", $"With {Named("frame")}: the payload symbols of a burst. Default: {DefaultOfdmSymbols}.");

    private static readonly Setting<bool?> NoChannel = Setting.Flag(
        "no-channel", "Leaves out the array 'channel', and for 5G slots 'sent'. With many grants they dwarf the samples.");

    public static SettingInfo[] All =>
    [
        Modulation, Points, Antennas, BlockLength, Snr, Blocks, Seed, Users, PilotSlots, .. ChannelTable.Settings, Interferer,
        Frame, OfdmSymbols, Pusch, .. CellSettings.All, NoChannel, Threads,
    ];

    public static Generator ReadGenerator(SimulationSettings settings)
    {
        SettingValues values = settings.Values;
        SettingInfo[] forBlocks = [.. ForBlocks, BlockLength, Frame];
        bool isCell = values.Get(CellSettings.Cell) is true && values.Prevails(CellSettings.Cell, [Pusch, .. forBlocks]);
        object? pusch = settings.GrantsOrSchedule(forBlocks, values.Get(CellSettings.Spacing));
        if (values.Has(OfdmSymbols) && !values.Has(Frame))
            throw new InvalidInputException($"{OfdmSymbols.Option} needs {Frame.Option}. Give that too, or leave it out.");

        int[]? antennas = values.Get(Antennas) is { } count ? [count] : null;
        Scenario OnePoint(Scenario common) => common with
        {
            Antennas = antennas ?? [common.Antennas.Append(isCell ? CellSettings.CellAntennas : Generator.DefaultAntennas).Min()],
            SnrsDb = [values.Get(Snr) ?? (isCell ? CellSettings.CellSnrDb : Generator.DefaultSnrDb)],
            Blocks = values.Get(Blocks),
        };

        Generator generator = CellSettings.Apply(values, pusch)
            ? CellSettings.ReadGenerator(values, pusch, OnePoint(ReadLink(settings, antennas)))
            : ReadRepeating(settings, OnePoint(Read(settings, antennas, (PuschConfiguration?)pusch)));
        generator.KeepsChannel = values.Get(NoChannel) is not true;
        return generator;
    }

    /// <summary>A generator of blocks, bursts or slots that are all of one kind.</summary>
    private static Generator ReadRepeating(SimulationSettings settings, Scenario scenario)
    {
        SettingValues values = settings.Values;
        if (settings.Frame(Frame, [PilotSlots]) is { } frame)
        {
            int? payload = values.Prevails(OfdmSymbols, BlockLength)
                ? values.Get(OfdmSymbols)
                : values.Get(BlockLength) - scenario.Users * frame.TrainingSymbols;
            return Generator.OfBursts(scenario, frame, Math.Max(payload ?? DefaultOfdmSymbols, 0), values.Get(Threads));
        }

        int[] lengths = scenario.Pusch is null ? [values.Get(BlockLength) ?? Generator.DefaultBlockLength] : [];
        return Generator.Of(scenario with { BlockLengths = lengths }, values.Get(Threads));
    }
}
