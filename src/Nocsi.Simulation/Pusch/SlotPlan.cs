using System.Security.Cryptography;
using System.Text;
using Nocsi.Grids;

namespace Nocsi.Simulation;

/// <summary>The links of a scenario of coded 5G slots.</summary>
internal sealed class SlotPlan : ILinkPlan
{
    private readonly SlotModel model;

    public SlotPlan(Scenario scenario, Shard shard)
    {
        if (scenario.Differential)
            throw new InvalidInputException("5G slots are not sent in steps of phase. Leave out Differential.");
        if (scenario is not { CustomDetectors: [], BatchDetectors: [], EstimateNoise: false })
        {
            throw new InvalidInputException(
                "Detectors of your own and the noise estimate are for uncoded blocks. Leave them out of a sweep of 5G slots.");
        }

        model = SlotModel.Of(scenario, scenario.Antennas.DefaultIfEmpty(1).Max(), snrDb: 0);
        model.Check();
        IReadOnlyList<PuschGrant> grants = model.Grants.Grants;
        IEnumerable<string> names = scenario.Detectors ?? [DetectorNames[0]];
        Record = ScenarioRecord.Of(scenario, shard) with
        {
            Modulation = string.Join('+', grants.Select(grant => grant.Constellation.Name).Distinct()),
            BitsPerSymbol = grants.Max(grant => grant.Constellation.BitsPerSymbol),
            Users = model.Grants.Layers,
            BlockLengths = [PuschConfiguration.SymbolsPerSlot],
            Sizes = [model.Size],
            Detectors = [.. names.Select(name => SweepPlan.Find(name, DetectorNames)).Distinct()],
            Pusch = Describe(model.Grants),
        };
    }

    public static string[] DetectorNames =>
        [.. DetectorInfo.ForGrids().Select(info => info.NameOnSlots), PerfectCsiDetector.Name];

    public ScenarioRecord Record { get; }

    public Link Open(SweepPoint point, CallingThread caller) => new SlotLink(
        model with { Antennas = point.Antennas, SnrDb = point.SnrDb }, Record.Seed,
        Array.ConvertAll(Record.Detectors, name => DetectorInfo.Find(name)?.OnGrids() ?? GridMethod.PerfectCsi), Record.Soft);

    private static string Describe(PuschConfiguration slot)
    {
        string Values<T>(Func<PuschGrant, T> of) => string.Join('+', slot.Grants.Select(of).Distinct());
        static string Scheme(PuschGrant grant) => grant.GivenMcs is { } index
            ? FormattableString.Invariant($"{index}")
            : FormattableString.Invariant($"{grant.Constellation.Name}/{grant.CodeRate:0.###}");

        byte[] digest = SHA256.HashData(Encoding.UTF8.GetBytes(slot.ToString()));
        return $"MCS {Values(Scheme)} on {Values(grant => grant.Prbs)} PRBs " +
            $"sha256={Convert.ToHexStringLower(digest, 0, 4)}";
    }
}
