using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Nocsi.Simulation;

/// <summary>The links of a scenario of uncoded blocks.</summary>
internal sealed class BlockPlan : ILinkPlan
{
    private readonly Scenario scenario;
    private readonly string[] builtIn;

    public BlockPlan(Scenario scenario, Shard shard)
    {
        this.scenario = scenario;
        Limits.CheckUsers(scenario.Users);
        builtIn = [.. (scenario.Detectors ?? [DetectorInfo.DefaultFor(scenario.Users).Name]).Select(StandardName).Distinct()];
        string[] custom =
            [.. scenario.CustomDetectors.Select(own => own.Name), .. scenario.BatchDetectors.Select(own => own.Name)];
        int[] lengths = [.. scenario.BlockLengths.Distinct().Order()];
        BlockModel[] models = Array.ConvertAll(lengths, WithData);
        BlockModel longest = models.LastOrDefault() ?? throw ScenarioRecord.Empty("block lengths");

        Constellation constellation = longest.Constellation;
        Record = ScenarioRecord.Of(scenario, shard) with
        {
            Modulation = Describe(constellation),
            BitsPerSymbol = constellation.BitsPerSymbol,
            BlockLengths = lengths,
            Sizes = Array.ConvertAll(models, model => model.Size),
            Detectors = [.. builtIn, .. custom],
            Soft = scenario.Soft && int.IsPow2(constellation.Points.Length),
            FullArray = scenario.FullArray || !longest.HasStandIn || custom.Length > 0 || builtIn.Contains("joint"),
        };
        for (int index = 0; index < builtIn.Length; index++)
            CreateBuiltIn(builtIn[index], longest);
    }

    public static string[] DetectorNames => [.. DetectorInfo.All.Select(info => info.Name), PerfectCsiDetector.Name];

    public ScenarioRecord Record { get; }

    public Link Open(SweepPoint point, CallingThread caller)
    {
        BlockModel model = BlockModel.Of(scenario, point);
        var batch = new BlockBatch(model, Record.Seed, gramShortcut: !Record.FullArray, large: scenario.BatchDetectors.Count > 0);
        return new BlockLink(
            batch,
            [
                .. builtIn.Select(name => CreateBuiltIn(name, model)),
                .. scenario.CustomDetectors.Select(own => new CustomDetector(own, model)),
                .. scenario.BatchDetectors.Select(own => new CustomBatchDetector(own, caller)),
            ]);
    }

    public static string StandardName(string name) =>
        DetectorNames.FirstOrDefault(known => Names.Fold(known) == Names.Fold(name))
        ?? throw new InvalidInputException($"Unknown detector '{name}'. Use one of: {string.Join(", ", DetectorNames)}.");

    private static string Describe(Constellation constellation) => Constellation.Standard.Contains(constellation)
        ? constellation.Name
        : $"{constellation.Name}-{Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(constellation.Points)), 0, 6)}";

    private BlockModel WithData(int length)
    {
        if (length <= scenario.Users)
        {
            throw new InvalidInputException(
                $"A block length of {length} leaves no data, since each user takes a pilot slot. " +
                $"Give at least {scenario.Users + 1}.");
        }

        BlockModel model = BlockModel.Of(scenario, new SweepPoint(Antennas: 1, length, SnrDb: 0));
        return model.Pilots.DataSlots > 0
            ? model
            : throw new InvalidInputException($"The pilot slots fill a block of {length}. Name fewer, or use longer blocks.");
    }

    private IScoredDetector CreateBuiltIn(string name, BlockModel model) => name == PerfectCsiDetector.Name
        ? new PerfectCsiDetector(model, Record.Soft)
        : new LibraryDetector(model, new DetectorOptions
        {
            Kind = DetectorInfo.Parse(name).Kind,
            MaxWork = scenario.MaxWork,
            Restart = scenario.Restart,
            Soft = Record.Soft,
        });
}
