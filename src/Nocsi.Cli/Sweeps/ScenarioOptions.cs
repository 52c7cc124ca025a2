using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The options that make up a scenario. Each is also a key of the scenario file.</summary>
internal sealed class ScenarioOptions(SharedOptions shared)
{
    private readonly Option<string?> scenarioFile = TypedOption.Text(
        "--scenario", "FILE.toml", "Reads options from a file, as in block_length = [8, 20]. The command line overrides it.");

    private readonly Option<int[]?> antennas =
        NumberList.Counts("--antennas", "The sizes of the array, such as 50,100.", Limits.Antennas);

    private readonly Option<int[]?> blockLengths =
        NumberList.Counts("--block-length", "The slots in a block, such as 8,20.", Limits.Slots);

    private readonly Option<double[]?> snrs =
        NumberList.Numbers("--snr", "Per antenna and user, in dB: start:step:stop, or a comma list.");

    private readonly Option<string[]?> detectors = DetectorList(
        $"Any of {string.Join(", ", DetectorInfo.All)}, {PerfectCsiDetector.Name}. Default: ml, " +
        "or ml-iterative for several users.");

    private readonly Option<PilotChoice?> pilot = Choice.Of(
        "--pilot", "The point that pilots carry. Default: corner.",
        ("corner", PilotChoice.Corner), ("inner", PilotChoice.Inner), ("random", PilotChoice.Random));

    private readonly Option<long?> seed = Seed();

    private readonly Option<long?> blocks =
        TypedOption.Long("--blocks", "B", "A fixed count of blocks at each point, in place of the stop rules.");

    private readonly Option<long?> targetErrors = TypedOption.Long(
        "--target-errors", "E", $"Stop rule: a point ends at this many block errors. Default: {Scenario.DefaultTargetErrors}.");

    private readonly Option<long?> maxBlocks = TypedOption.Long(
        "--max-blocks", "B", $"Stop rule: a point ends at this many blocks. Default: {Scenario.DefaultMaxBlocks:0e0}.");

    private readonly Option<double?> floor = TypedOption.Number(
        "--floor", "SER",
        $"Stop rule: a curve ends below this symbol error rate; 0 for never. Default: {Scenario.DefaultFloor:0e0}.");

    private readonly Option<SphereRestart?> restart = Choice.Of(
        "--restart", "The radius that sphere takes after finding its sphere empty. Default: double.",
        ("double", SphereRestart.DoubleRadius), ("infinite", SphereRestart.InfiniteRadius));

    private readonly Option<bool> noSoft =
        TypedOption.Flag("--no-soft", "Saves time by leaving out the LLRs and their mutual information.");

    private readonly Option<bool> fullArray =
        TypedOption.Flag("--full-array", "Draws every antenna's samples: slower, with the same statistics.");

    private readonly ChannelOptions channel = new();

    public Option[] All => [scenarioFile, .. Keys];

    private Option[] Keys =>
    [
        shared.Modulation, shared.ConstellationFile, antennas, blockLengths, snrs, detectors, shared.Users, pilot, .. channel.All,
        seed, blocks, targetErrors, maxBlocks, floor, shared.MaxWork, restart, noSoft, fullArray,
    ];

    public static Option<long?> Seed() =>
        TypedOption.Long("--seed", "S", $"Equal seeds give equal results. Default: {Scenario.DefaultSeed}.", least: 0);

    public static Option<string[]?> DetectorList(string description) =>
        TypedOption.Parsed("--detector", "LIST", description, NumberList.Items);

    public Scenario Read(ParseResult parsed, Terminal terminal)
    {
        Settings settings = parsed.GetValue(scenarioFile) is { } path ? new(parsed, path, Keys) : new(parsed);
        ChannelModel law = channel.Read(settings, terminal, settings.Get(antennas)?.Order().LastOrDefault());
        return new Scenario
        {
            Constellation = settings.Prevails(shared.ConstellationFile, shared.Modulation)
                ? SharedOptions.ReadConstellation(settings.GetPath(shared.ConstellationFile)!)
                : settings.Require(shared.Modulation),
            Antennas =
                law is MeasuredChannel measured && !settings.Has(antennas) ? [measured.Antennas] : settings.Require(antennas),
            BlockLengths = settings.Require(blockLengths),
            SnrsDb = settings.Require(snrs),
            Users = settings.Get(shared.Users) ?? 1,
            Channel = law,
            Detectors = settings.Get(detectors),
            Pilot = settings.Get(pilot) ?? PilotChoice.Corner,
            Seed = settings.Get(seed) ?? Scenario.DefaultSeed,
            Blocks = settings.Prevails(blocks, targetErrors, maxBlocks, floor) ? settings.Get(blocks) : null,
            TargetErrors = settings.Get(targetErrors) ?? Scenario.DefaultTargetErrors,
            MaxBlocks = settings.Get(maxBlocks) ?? Scenario.DefaultMaxBlocks,
            Floor = settings.Get(floor) ?? Scenario.DefaultFloor,
            MaxWork = settings.Get(shared.MaxWork) ?? DetectorOptions.DefaultMaxWork,
            Restart = settings.Get(restart) ?? SphereRestart.DoubleRadius,
            Soft = !settings.IsSet(noSoft),
            FullArray = settings.IsSet(fullArray),
        };
    }
}
