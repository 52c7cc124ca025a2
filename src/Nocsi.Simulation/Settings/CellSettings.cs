using Nocsi.Nr;
using static Nocsi.Mention;
using static Nocsi.Simulation.CommonSettings;

namespace Nocsi.Simulation;

/// <summary>The settings of a generator of schedules and waveforms.</summary>
internal static class CellSettings
{
    public const int CellAntennas = 4, CellSnrDb = 8, CellBlocks = 40;

    private const int CellPrbs = 24, CellSpacing = 30;

    // What every row sent is held in memory.
    private const int MaxBlocks = 1_000_000;

    public static readonly Setting<bool?> Cell = Setting.Flag(
        "cell", $"Makes a random 5G cell. Default: {CellBlocks} slots, {CellAntennas} antennas, {CellSnrDb} dB.");

    private static readonly Setting<int?> Prbs = Setting.Int(
        "prbs", "N", $"The carrier's resource blocks. Default: {CellPrbs} for a cell, or up to the highest grant.",
        GrantRules.MaxPrbs);

    public static readonly Setting<int?> Spacing = Setting.Int(
        "subcarrier-spacing", "KHZ", $"That of a cell, or of a schedule that has none. Default for a cell: {CellSpacing}.");

    private static readonly Setting<bool?> Waveform = Setting.Flag("waveform", "Makes 5G slots as samples in time.");

    private static readonly Setting<double?> SampleRate =
        Setting.Number("sample-rate", "HZ", "That of a waveform. Default: the carrier's usual one.");

    private static readonly Setting<double?> Carrier =
        Setting.Number("carrier", "HZ", "Gives a waveform the phase of TS 38.211, 5.4. Default: 0, for none.");

    private static readonly Setting<long?> Start =
        Setting.Long("start", "SAMPLE", "Where a waveform's first slot starts. Default: at random within a slot.", least: 0);

    private static readonly Setting<double?> Offset =
        Setting.Number("frequency-offset", "HZ", "That of a waveform. Default: 0.");

    public static SettingInfo[] All => [Cell, Prbs, Spacing, Waveform, SampleRate, Carrier, Start, Offset];

    /// <summary>Whether the settings, and the grants or schedule that <c>pusch</c> gave, ask for such a generator.</summary>
    public static bool Apply(SettingValues values, object? pusch)
    {
        bool isCell = values.Get(Cell) ?? false, isWaveform = values.Get(Waveform) ?? false;
        bool applies = isCell || pusch is PuschSchedule || (isWaveform && pusch is not null);
        if (!isWaveform)
            Refuse(values, [SampleRate, Carrier, Start, Offset], Waveform.Option);
        else if (!applies)
            Refuse(values, [Waveform], $"{Pusch.Option} or {Cell.Option}");
        if (!applies)
            Refuse(values, [Prbs], $"{Cell.Option}, {Waveform.Option} or a schedule");
        if (!isCell && pusch is null)
            Refuse(values, [Spacing], $"{Pusch.Option} or {Cell.Option}");
        if (applies && values.Has(Interferer))
            throw new InvalidInputException($"{Interferer.Option} is for the grids of a grant file. Leave it out.");
        return applies;
    }

    /// <param name="values">The settings.</param>
    /// <param name="pusch">The grants or the schedule, or null for a practice cell.</param>
    /// <param name="link">The channel, and one count of antennas and one SNR.</param>
    public static Generator ReadGenerator(SettingValues values, object? pusch, Scenario link)
    {
        var grants = pusch as PuschConfiguration;
        long blocks = link.Blocks ?? (pusch as PuschSchedule)?.Blocks ?? (grants is null ? CellBlocks : Generator.FewBlocks);
        if (blocks > MaxBlocks)
        {
            throw new InvalidInputException(
                $"{blocks:N0} slots is past the limit of {MaxBlocks:N0}. Give fewer {Named("blocks")}.");
        }

        PuschSchedule schedule = pusch as PuschSchedule
            ?? (grants is null ? DrawCell(values, link, blocks) : WaveformDemodulator.Consecutive(grants).ToSchedule(blocks));
        int prbs = values.Get(Prbs)
            ?? (pusch is null ? CellPrbs : Math.Max(schedule.Subcarriers / PuschGrant.SubcarriersPerPrb, 1));
        if (prbs > GrantRules.MaxPrbs)
        {
            throw new InvalidInputException($"The grants reach over {prbs} resource blocks, and a carrier has at most " +
                $"{GrantRules.MaxPrbs}. Give its first common resource block as 'grid_first_prb'.");
        }

        PracticeRadio? radio = values.Get(Waveform) is true ? ReadRadio(values, schedule, prbs, link.Seed) : null;
        int threads = values.Get(Threads) ?? Environment.ProcessorCount;
        return new ScheduleGenerator(link with { Blocks = Math.Max(blocks, 1) }, schedule, prbs, radio, threads)
        {
            GrantsPerBlock = grants?.Grants.Count,
            Payload = pusch is null ? PracticeCell.WritePdu : (random, bytes) => random.FillBytes(bytes),
        };
    }

    private static PuschSchedule DrawCell(SettingValues values, Scenario link, long blocks)
    {
        double combinedDb = link.SnrsDb[0] + 10 * Math.Log10(link.Antennas[0]);
        return new PracticeCell(values.Get(Spacing) ?? CellSpacing, values.Get(Prbs) ?? CellPrbs, combinedDb, link.Seed)
            .Schedule(blocks);
    }

    private static PracticeRadio ReadRadio(SettingValues values, PuschSchedule schedule, int prbs, long seed)
    {
        var options = new WaveformOptions
        {
            Prbs = prbs,
            SampleRate = values.Get(SampleRate) ?? PracticeRadio.UsualRate(schedule.SubcarrierSpacing, prbs),
            CarrierFrequency = values.Get(Carrier) ?? 0,
            Start = values.Get(Start),
        };
        return new PracticeRadio(schedule, options, values.Get(Offset) ?? 0, seed);
    }

    private static void Refuse(SettingValues values, SettingInfo[] settings, Advice needed)
    {
        if (Array.Find(settings, values.Has) is { } given)
            throw new InvalidInputException($"{given.Option} needs {needed}. Give that too, or leave it out.");
    }
}
