using System.Numerics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>A scenario that has been checked and put in its one standard form, with the shard to run.</summary>
internal sealed class SweepPlan
{
    private const int MostPoints = 10_000;

    private readonly Scenario scenario;
    private readonly string[] builtIn;

    public SweepPlan(Scenario scenario, Shard shard)
    {
        (this.scenario, Shard) = (scenario, shard);
        Limits.CheckUsers(scenario.Users);
        IEnumerable<string> names = scenario.Detectors ?? [scenario.Users > 1 ? "ml-iterative" : "ml"];
        builtIn = [.. names.Select(StandardName).Distinct()];

        // Equal bytes need equal numbers: -3 + 3 * 0.1 must be -2.7, and -0 must be 0.
        double[] snrs = [.. scenario.SnrsDb.Select(snr => Math.Round(snr, 9) + 0.0).Distinct().Order()];
        StopRules rules = StopRules.Of(scenario);
        Record = new ScenarioRecord(
            Describe(scenario.Constellation), scenario.Constellation.BitsPerSymbol, scenario.Users,
            [.. scenario.Antennas.Distinct().Order()], [.. scenario.BlockLengths.Distinct().Order()], snrs,
            [.. builtIn, .. scenario.CustomDetectors.Select(detector => detector.Name)],
            scenario.Channel.Description, scenario.Pilot, scenario.Seed, rules,
            StopShards: scenario.Blocks is null ? shard.Count : 1,
            scenario.MaxWork, scenario.Restart,
            Soft: scenario.Soft && int.IsPow2(scenario.Constellation.Points.Length),
            FullArray: scenario.FullArray || scenario.Users > 1 || scenario.CustomDetectors.Count > 0);
        Check();
    }

    public ScenarioRecord Record { get; }

    public Shard Shard { get; }

    /// <summary>The name of a built-in detector as results spell it.</summary>
    public static string StandardName(string name)
    {
        string[] known = [.. DetectorInfo.All.Select(info => info.Name), PerfectCsiDetector.Name];
        return known.FirstOrDefault(candidate => Names.Fold(candidate) == Names.Fold(name))
            ?? throw new InvalidInputException($"Unknown detector '{name}'. Use one of: {string.Join(", ", known)}.");
    }

    public Link LinkAt(SweepPoint point)
    {
        Constellation constellation = scenario.Constellation;
        Pilots pilots = Pilots.Orthogonal(constellation, point.BlockLength, scenario.Users);
        Complex[] usable = [.. constellation.Points.ToArray().Where(value => value != Complex.Zero)];
        Complex inner =
            usable.MinBy(value => ((float)(value.Energy() / constellation.Geometry.MaxEnergy), -value.Real, -value.Imaginary));
        if (scenario.Pilot == PilotChoice.Inner)
        {
            pilots = Pilots.Shared(
                [.. pilots.ForBlock(0).ToArray().Select(value => value / constellation.Corner * inner)], scenario.Users);
        }

        return new Link(constellation, pilots, point.Antennas, point.SnrDb)
        {
            Channel = scenario.Channel,
            PilotFactors = scenario.Pilot == PilotChoice.Random ? [.. usable.Select(value => value / constellation.Corner)] : [],
        };
    }

    /// <summary>Makes one of <see cref="ScenarioRecord.Detectors"/>.</summary>
    public IBatchDetector CreateDetector(int index, Link link) =>
        index >= builtIn.Length ? new CustomDetector(scenario.CustomDetectors[index - builtIn.Length], link)
        : builtIn[index] == PerfectCsiDetector.Name ? new PerfectCsiDetector(link, Record.Soft)
        : new LibraryDetector(link, new DetectorOptions
        {
            Kind = DetectorInfo.Parse(builtIn[index]).Kind,
            MaxWork = scenario.MaxWork,
            Restart = scenario.Restart,
            Soft = Record.Soft,
        });

    private static string Describe(Constellation constellation) => Constellation.Standard.Contains(constellation)
        ? constellation.Name
        : $"{constellation.Name}-{Convert.ToHexStringLower(SHA256.HashData(MemoryMarshal.AsBytes(constellation.Points)), 0, 6)}";

    private static void CheckNotEmpty(int count, string what)
    {
        if (count == 0)
            throw new InvalidInputException($"The list of {what} is empty. Give at least one.");
    }

    /// <summary>Finds every fault before the first block is drawn.</summary>
    private void Check()
    {
        CheckNotEmpty(Record.Antennas.Length, "antenna counts");
        CheckNotEmpty(Record.BlockLengths.Length, "block lengths");
        CheckNotEmpty(Record.SnrsDb.Length, "SNRs");
        CheckNotEmpty(Record.Detectors.Length, "detectors");
        if ((double)Record.Antennas.Length * Record.BlockLengths.Length * Record.SnrsDb.Length is > MostPoints and var points)
            throw new InvalidInputException($"The sweep has {points} points, past the limit of {MostPoints}. Use coarser steps.");
        if (Record.Detectors.FirstOrDefault(name => !ScenarioRecord.IsPlain(name)) is { } odd)
        {
            throw new InvalidInputException(
                $"A detector is named '{odd}'. Start with a letter or digit, and add only those, spaces and + - _ . =");
        }

        if (Record.Detectors.CountBy(name => name).FirstOrDefault(entry => entry.Value > 1).Key is { } twice)
            throw new InvalidInputException($"Two detectors are named '{twice}'. Give each its own name.");
        if (Record.BlockLengths[0] <= scenario.Users)
        {
            throw new InvalidInputException(
                $"A block length of {Record.BlockLengths[0]} leaves no data, since each user takes a pilot slot. " +
                $"Give at least {scenario.Users + 1}.");
        }

        Array.ForEach(Record.SnrsDb, Link.CheckSnr);
        Link link = LinkAt(new SweepPoint(Record.Antennas[0], Record.BlockLengths[^1], Record.SnrsDb[0]));
        Array.ForEach(Record.Antennas, antennas => (link with { Antennas = antennas }).Check());
        for (int index = 0; index < builtIn.Length; index++)
            CreateDetector(index, link);
    }
}
