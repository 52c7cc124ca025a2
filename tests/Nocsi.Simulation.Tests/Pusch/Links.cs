namespace Nocsi.Simulation.Tests;

/// <summary>The links of <c>examples/links</c>, whose curves in independent receivers are in <c>pusch.csv</c>.</summary>
internal static class Links
{
    public static PuschGrant Grant { get; } =
        new() { Rnti = 100, DataScramblingId = 7, DmrsScramblingId = 7, Prbs = 4, Mcs = 5, DmrsSymbols = [2, 11] };

    public static Dictionary<string, Scenario> ByName { get; } = new()
    {
        ["wide"] = Of(4, "tdlc300", 100, Grant with { Prbs = 24, Mcs = 2 }),
        ["massive"] = Of(64, "tdlc300", 100, Grant),
        ["one-pilot"] = Of(8, "tdlb100", 400, Grant with { Mcs = 16, DmrsSymbols = [2] }),
        ["four-users"] = Of(
            32, "tdlc300", 100,
            Enumerable.Range(0, 4).Select(user => Grant with { Rnti = 100 + user, Mcs = 12, DmrsPorts = [user] })),
        ["neighbour"] = Of(16, "tdla30", 10, Grant) with { InterfererDb = 10 },
    };

    public static Scenario Of(int antennas, string channel, double dopplerHz, params IEnumerable<PuschGrant> grants) => new()
    {
        Pusch = new PuschConfiguration(subcarrierSpacing: 30, slot: 3, grants, slotStep: 1),
        Antennas = [antennas],
        Channel = ChannelModel.TappedDelayLine(channel, dopplerHz),
    };
}
