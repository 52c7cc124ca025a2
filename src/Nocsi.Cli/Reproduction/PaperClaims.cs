using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The claims of the paper's results section and of its theorems on complexity.</summary>
internal sealed class PaperClaims(Findings findings)
{
    /// <summary>The paper rounds its gains to half a decibel, so one within this many counts as agreeing.</summary>
    public const double ToleranceDb = 0.3;

    private const double Unbounded = double.PositiveInfinity;

    public Claim[] All() => [.. QpskGains(), .. QpskNodes(), .. Qam(), .. FourUsers(), .. Theorems()];

    private static Claim About(string statement, double gain, IEnumerable<Evidence> evidence) =>
        new(statement, gain - ToleranceDb, gain + ToleranceDb, "dB", [.. evidence]);

    private IEnumerable<Claim> QpskGains() =>
    [
        new("QPSK, T = 8, N = 100: ML gains more than 2 dB over iterative LS and MMSE.", 2, Unbounded, "dB",
            [.. Gains(Study.ShortQpsk, "mmse-iterative", [100])]),
        About("QPSK, T = 8, N = 100: ML gains 3 dB over non-iterative LS and MMSE.", 3, Gains(Study.ShortQpsk, "mmse", [100])),
        About(
            "QPSK, T = 20, N not stated: ML gains 2 dB over the iterative schemes.", 2, Gains(Study.LongQpsk, "mmse-iterative")),
        About("QPSK, T = 20, N not stated: ML gains 4.5 dB over the non-iterative schemes.", 4.5, Gains(Study.LongQpsk, "mmse")),
    ];

    private IEnumerable<Claim> QpskNodes() =>
    [
        new("QPSK, T = 20, N = 500, -4 dB: both searches visit 76 nodes.", 76, 77, "nodes", [.. QpskNodesAt(500)]),
        new("QPSK, T = 20, N = 50, -4 dB: they visit several hundred nodes.", 200, 900, "nodes", [.. QpskNodesAt(50)]),
    ];

    private IEnumerable<Claim> Qam() =>
    [
        new("16-QAM, T = 12, N and pilot not stated: ML gains nearly 5 dB over iterative MMSE.", 4.5, 5, "dB",
            [.. QamGains(Study.QamRandomPilot, "random"), .. QamGains(Study.QamCornerPilot, "corner")]),
        new("16-QAM, T = 12, N not stated: above -4 dB the tree search visits 176 nodes. We measure at -3 dB.", 176, 180, "nodes",
        [
            .. from antennas in findings.Antennas(Study.QamNodes)
               select new Evidence($"N = {antennas}", Nodes(Study.QamNodes, antennas, "tsa", PaperExperiments.NodesSnrDb + 1)),
        ]),
    ];

    private IEnumerable<Claim> FourUsers() =>
        from claim in ((int Antennas, string Over, double Gain)[])
            [(50, "mmse", 2), (50, "mmse-iterative", 1), (100, "mmse", 2), (100, "mmse-iterative", 1.5)]
        let rival = claim.Over == "mmse" ? "non-iterative" : "iterative"
        select About(
            $"Four users, N = {claim.Antennas}: the ML scheme gains {claim.Gain} dB over {rival} MMSE.", claim.Gain,
            Gains(Study.FourUsers, claim.Over, [claim.Antennas]));

    private IEnumerable<Claim> Theorems() =>
    [
        new("The tree search visits no more nodes than the sphere decoder. We give the largest ratio of their means.",
            -Unbounded, 1, "times", [LargestNodeRatio("QPSK", Study.QpskNodes), LargestNodeRatio("16-QAM", Study.QamNodes)]),
        Limit(
            "QPSK: the nodes per layer tend to 4 as N grows, even if the SNR falls, but more slowly than 1/√N.",
            bitsPerSymbol: 2),
        Limit(
            "16-QAM: the nodes per layer tend to 16 as N grows. The paper holds the SNR fixed; we let it fall.",
            bitsPerSymbol: 4),
    ];

    private IEnumerable<Evidence> Gains(Study study, string over, IEnumerable<int>? sizes = null) =>
        from antennas in sizes ?? findings.Antennas(study)
        select new Evidence(
            $"N = {antennas}", findings.Gain(study, antennas, study == Study.FourUsers ? "ml-iterative" : "ml", over));

    private IEnumerable<Evidence> QamGains(Study study, string pilot) =>
        Gains(study, "mmse-iterative").Select(entry => entry with { Setting = $"{entry.Setting} ({pilot} pilot)" });

    private IEnumerable<Evidence> QpskNodesAt(int antennas) =>
        from detector in (string[])["sphere", "tsa"]
        select new Evidence(detector, Nodes(Study.QpskNodes, antennas, detector, PaperExperiments.NodesSnrDb));

    private Estimate Nodes(Study study, int antennas, string detector, double snrDb) =>
        findings.Curve(study, antennas, detector).Single(row => row.SnrDb == snrDb).Nodes;

    private Evidence LargestNodeRatio(string setting, Study study)
    {
        double ratio = findings[study].Where(row => row.Detector == "tsa")
            .Max(row => row.Nodes.Value / Nodes(study, row.Antennas, "sphere", row.SnrDb).Value);
        return new Evidence(setting, new Estimate(ratio, ratio, ratio));
    }

    private Claim Limit(string statement, int bitsPerSymbol)
    {
        SweepRow last = findings[Study.SlowFall].Last(row => row.BitsPerSymbol == bitsPerSymbol);
        int points = 1 << bitsPerSymbol;
        return new Claim(
            statement, points, 1.05 * points, "nodes",
            [new($"N = {last.Antennas}, {last.SnrDb} dB", Findings.NodesPerLayer(last))]);
    }
}
