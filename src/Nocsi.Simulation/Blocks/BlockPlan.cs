using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace Nocsi.Simulation;

/// <summary>The links of a scenario of uncoded blocks.</summary>
internal sealed class BlockPlan : ILinkPlan
{
    // Past an SNR of 60 dB, ml-fading is told that much, which it can take at any block length.
    private const double LeastToldNoise = 1e-6;

    private readonly Scenario scenario;
    private readonly string[] builtIn;
    private readonly ConcurrentDictionary<SweepPoint, Lazy<NoiseModel>> noiseAt = [];
    private readonly ConcurrentDictionary<SweepPoint, Lazy<FadingStatistics>> fadingAt = [];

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
            Differential = scenario.Differential,
            Soft = scenario.Soft && int.IsPow2(constellation.Points.Length),
            FullArray = scenario.FullArray || scenario.EstimateNoise || !longest.HasStandIn || custom.Length > 0
                || DetectorInfo.All.Any(info => info.NeedsEveryAntenna && builtIn.Contains(info.Name)),
        };
        if (scenario.Differential)
            new PhaseSteps(constellation).Check(longest.Pilots);
        foreach (string name in builtIn)
            CreateBuiltIn(name, longest, noise: null, fading: null);
    }

    public static string[] DetectorNames => [.. DetectorInfo.All.Select(info => info.Name), PerfectCsiDetector.Name];

    public ScenarioRecord Record { get; }

    public Link Open(SweepPoint point, CallingThread caller)
    {
        BlockModel model = BlockModel.Of(scenario, point);
        var batch = new BlockBatch(model, Record.Seed, gramShortcut: !Record.FullArray, large: scenario.BatchDetectors.Count > 0);
        NoiseModel? noise = scenario.EstimateNoise ? noiseAt.GetOrAdd(point, _ => new(() => LearnNoise(model))).Value : null;
        FadingStatistics? fading = builtIn.Contains(DetectorInfo.Of(DetectorKind.MlFading).Name)
            ? fadingAt.GetOrAdd(point, _ => new(() => FindFading(model, noise))).Value
            : null;
        return new BlockLink(
            batch,
            [
                .. builtIn.Select(name => CreateBuiltIn(name, model, noise, fading)),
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
    private BlockBatch FirstBlocks(BlockModel model)
    {
        var batch = new BlockBatch(model, Record.Seed, gramShortcut: false);
        batch.Draw(first: 0, NoiseModel.BlocksToLearn(model.Antennas, model.Slots));
        return batch;
    }

    private NoiseModel LearnNoise(BlockModel model)
    {
        BlockBatch batch = FirstBlocks(model);
        return new Detector(model.Constellation, batch.Pilots).EstimateNoise(batch.AllReceived, model.Antennas);
    }

    /// <summary>The truth, where the channel's model knows it and the noise is not learned.</summary>
    private FadingStatistics FindFading(BlockModel model, NoiseModel? noise)
    {
        if (noise is null && model.Channel.JakesDoppler(GridShape.OfBlock(model.Antennas, model.Slots)) is { } doppler)
        {
            double noiseVariance = Math.Max(model.NoiseVariance, LeastToldNoise * model.Constellation.Geometry.MeanEnergy);
            return new FadingStatistics(ChannelCovariance.Jakes(model.Slots, doppler), noiseVariance);
        }

        BlockBatch batch = FirstBlocks(model);
        return new Detector(model.Constellation, batch.Pilots, new DetectorOptions { Noise = noise })
            .EstimateFading(batch.AllReceived, model.Antennas);
    }

    private IScoredDetector CreateBuiltIn(string name, BlockModel model, NoiseModel? noise, FadingStatistics? fading)
    {
        if (name == PerfectCsiDetector.Name)
            return new PerfectCsiDetector(model, Record.Soft);
        DetectorKind kind = DetectorInfo.Parse(name).Kind;
        FadingStatistics? told = kind == DetectorKind.MlFading ? fading : null;
        return new LibraryDetector(model, new DetectorOptions
        {
            Kind = kind,
            MaxWork = scenario.MaxWork,
            Restart = scenario.Restart,
            Soft = Record.Soft,
            Differential = scenario.Differential,
            Noise = noise,
            ChannelCovariance = told?.Covariance,
            NoiseVariance = told?.NoiseVariance,
        });
    }
}
