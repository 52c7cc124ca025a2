using static Nocsi.Mention;
using static Nocsi.Simulation.CommonSettings;

namespace Nocsi.Simulation;

/// <summary>The settings of a sweep.</summary>
internal static class SweepSettings
{
    // A slot takes a thousand times as long as a block, and links are judged at a loss of 10% or 1%.
    private const long PuschMaxBlocks = 10_000;
    private const double PuschFloor = 1e-3;

    private static readonly Setting<int[]> Antennas =
        Setting.Counts("antennas", "The sizes of the array, such as 50,100.", Limits.Antennas);

    private static readonly Setting<int[]> BlockLengths =
        Setting.Counts("block-length", "The slots in a block, such as 8,20.", Limits.Slots);

    private static readonly Setting<double[]> Snrs =
        Setting.Numbers("snr", $"Per antenna and user, in dB: start:step:stop, or a list. {Named("ebn0")} can stand in for it.");

    private static readonly Setting<double[]> Ebn0s = Setting.Numbers(
        "ebn0", $"In place of {Named("snr")}: the energy per information bit, pilots included, over the noise, in dB.");

    private static readonly Setting<string[]> Detectors = new(
        "detector", "LIST",
        $"Any of {string.Join(", ", BlockPlan.DetectorNames)}. Default: ml, or ml-iterative for several users. " +
        $"With {Named("pusch")}: {string.Join(", ", SlotPlan.DetectorNames)}; by default the first.",
        (_, text) => [.. text.Trim('[', ']').Split(',').SelectMany(SplitNames)]);

    private static readonly Setting<PilotChoice?> Pilot = Setting.Choice(
        "pilot", "The point that pilots carry. Default: corner.",
        ("corner", PilotChoice.Corner), ("inner", PilotChoice.Inner), ("random", PilotChoice.Random));

    private static readonly Setting<long?> Blocks =
        Setting.Long("blocks", "B", "A fixed count of blocks at each point, in place of the stop rules.");

    private static readonly Setting<long?> TargetErrors = Setting.Long(
        "target-errors", "E", $"Stop rule: a point ends at this many block errors. Default: {Scenario.DefaultTargetErrors}.");

    private static readonly Setting<long?> MaxBlocks = Setting.Long(
        "max-blocks", "B",
        $"Stop rule: a point ends at this many blocks. Default: {Scenario.DefaultMaxBlocks:0e0}, or {PuschMaxBlocks:0e0} slots.");

    private static readonly Setting<double?> Floor = Setting.Number(
        "floor", "SER",
        $"Stop rule: a curve ends below this symbol error rate; 0 for never. Default: {Scenario.DefaultFloor:0e0}. " +
        $"With {Named("pusch")} it is the share of transport blocks lost, by default {PuschFloor:0e0}.");

    private static readonly Setting<long?> MaxWork = Setting.Long(
        "max-work", "W",
        $"The work budget of a block, in units of about one tree node. Default: {DetectorOptions.DefaultMaxWork:0.#e0}.");

    private static readonly Setting<SphereRestart?> Restart = Setting.Choice(
        "restart", "The radius that sphere takes after finding its sphere empty. Default: double.",
        ("double", SphereRestart.DoubleRadius), ("infinite", SphereRestart.InfiniteRadius));

    private static readonly Setting<bool?> Noise = Setting.Choice(
        "noise", "Whether detectors take the noise to be white, or learn it from a point's first blocks. Default: white.",
        ("white", false), ("estimate", true));

    private static readonly Setting<bool?> Differential =
        Setting.Flag("differential", "For PSK: counts the errors of the phase steps from slot to slot, for every detector.");

    private static readonly Setting<bool?> NoSoft =
        Setting.Flag("no-soft", "Saves time by leaving out the LLRs and their mutual information.");

    private static readonly Setting<bool?> FullArray =
        Setting.Flag("full-array", "Draws every antenna's samples: slower, with the same statistics.");

    private static readonly Setting<Shard> Part = new(
        "shard", "I/N", "Runs part I of N, counted from 0. Default: the task's part in a Slurm array, else 0/1.",
        (_, text) => Shard.Parse(text));

    private static readonly Setting<string> Folder =
        Setting.Text("out", "DIR", "The folder for results.csv, run.json and the plots.");

    public static SettingInfo[] All =>
    [
        Modulation, Points, Pusch, Antennas, BlockLengths, Snrs, Ebn0s, Detectors, Users, Pilot, PilotSlots, Differential,
        .. ChannelTable.Settings, Interferer, Noise, Seed, Blocks, TargetErrors, MaxBlocks, Floor, MaxWork, Restart, NoSoft,
        FullArray, Threads, Part, Folder,
    ];

    public static Scenario ReadScenario(SimulationSettings settings)
    {
        SettingValues values = settings.Values;
        PuschConfiguration? grants = settings.Grants([.. ForBlocks, BlockLengths, Pilot, Differential, Noise, MaxWork, Restart]);
        Scenario common = Read(settings, values.Get(Antennas), grants);
        (bool perBit, bool coded) = (values.Prevails(Ebn0s, Snrs), common.Pusch is not null);
        Scenario scenario = common with
        {
            Antennas = common.Antennas.Count > 0 ? common.Antennas : values.Require(Antennas),
            SnrsDb = perBit ? [] : values.Require(Snrs),
            EbN0sDb = perBit ? values.Require(Ebn0s) : [],
            Detectors = values.Get(Detectors),
            Blocks = values.Prevails(Blocks, TargetErrors, MaxBlocks, Floor) ? values.Get(Blocks) : null,
            TargetErrors = values.Get(TargetErrors) ?? Scenario.DefaultTargetErrors,
            MaxBlocks = values.Get(MaxBlocks) ?? (coded ? PuschMaxBlocks : Scenario.DefaultMaxBlocks),
            Floor = values.Get(Floor) ?? (coded ? PuschFloor : Scenario.DefaultFloor),
            Soft = values.Get(NoSoft) != true,
        };
        return coded ? scenario : scenario with
        {
            BlockLengths = values.Require(BlockLengths),
            Pilot = values.Get(Pilot) ?? PilotChoice.Corner,
            Differential = values.Get(Differential) == true,
            EstimateNoise = values.Get(Noise) == true,
            MaxWork = values.Get(MaxWork) ?? DetectorOptions.DefaultMaxWork,
            Restart = values.Get(Restart) ?? SphereRestart.DoubleRadius,
            FullArray = values.Get(FullArray) == true,
        };
    }

    public static SweepOptions ReadOptions(SettingValues values) => new()
    {
        Folder = values.Get(Folder),
        Shard = values.Get(Part) ?? Shard.Whole,
        Threads = values.Get(Threads) ?? Environment.ProcessorCount,
    };

    // A blank separates two names, unless it stands for the hyphen within one.
    private static string[] SplitNames(string item) =>
        BlockPlan.DetectorNames.Select(Names.Fold).Contains(Names.Fold(item)) ? [item] : NumberList.Items(item);
}
