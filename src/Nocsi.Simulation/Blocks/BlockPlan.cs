using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Nocsi.Simulation;

/// <summary>The links of a scenario of uncoded blocks.</summary>
internal sealed class BlockPlan : ILinkPlan
{
    private readonly Scenario scenario;
    private readonly string[] builtIn;
    private readonly ConcurrentDictionary<SweepPoint, Lazy<NoiseModel>> noiseAt = [];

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
            FullArray = scenario.FullArray || scenario.EstimateNoise || !longest.HasStandIn || custom.Length > 0
                || DetectorInfo.All.Any(info => info.NeedsEveryAntenna && builtIn.Contains(info.Name)),
        };
        foreach (string name in builtIn)
            CreateBuiltIn(name, longest, noise: null);
    }

    public static string[] DetectorNames => [.. DetectorInfo.All.Select(info => info.Name), PerfectCsiDetector.Name];

    public ScenarioRecord Record { get; }

    public Link Open(SweepPoint point, CallingThread caller)
    {
        BlockModel model = BlockModel.Of(scenario, point);
        var batch = new BlockBatch(model, Record.Seed, gramShortcut: !Record.FullArray, large: scenario.BatchDetectors.Count > 0);
        NoiseModel? noise = scenario.EstimateNoise ? noiseAt.GetOrAdd(point, _ => new(() => LearnNoise(model))).Value : null;
        return new BlockLink(
            batch,
            [
                .. builtIn.Select(name => CreateBuiltIn(name, model, noise)),
                .. scenario.CustomDetectors.Select(own => new CustomDetector(own, model)),
                .. scenario.BatchDetectors.Select(own => new CustomBatchDetector(own, caller)),
            ]);
    }

    public static string StandardName(string name) => SweepPlan.Find(name, DetectorNames);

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

    // As detect does with a file of the point's blocks. Every thread and shard learns from the same ones.
    private NoiseModel LearnNoise(BlockModel model)
    {
        var batch = new BlockBatch(model, Record.Seed, gramShortcut: false);
        batch.Draw(first: 0, NoiseModel.BlocksToLearn(model.Antennas, model.Slots));
        return new Detector(model.Constellation, batch.Pilots).EstimateNoise(batch.AllReceived, model.Antennas);
    }

    private IScoredDetector CreateBuiltIn(string name, BlockModel model, NoiseModel? noise) => name == PerfectCsiDetector.Name
        ? new PerfectCsiDetector(model, Record.Soft)
        : new LibraryDetector(model, new DetectorOptions
        {
            Kind = DetectorInfo.Parse(name).Kind,
            MaxWork = scenario.MaxWork,
            Restart = scenario.Restart,
            Soft = Record.Soft,
            Noise = noise,
        });
}
