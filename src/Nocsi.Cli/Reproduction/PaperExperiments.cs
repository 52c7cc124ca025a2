using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The sweeps behind the paper's figures.</summary>
/// <param name="quick">Whether to take fewer blocks, and so wider intervals.</param>
/// <param name="seed">The seed of every sweep.</param>
internal sealed class PaperExperiments(bool quick, long seed)
{
    /// <summary>The SNR at which the paper quotes its node counts.</summary>
    public const double NodesSnrDb = -4;

    public const int QpskSlots = 20, QamSlots = 12;

    /// <summary>Under a millisecond. Along these curves a whole budget would mostly go into proofs that end unfinished.</summary>
    public const long JointWork = 200_000;

    private const int FewestTheoremAntennas = 16;

    private static readonly string[] QpskDetectors =
        ["ml", "fast", "ls-iterative", "ls", "mmse-iterative", "mmse", "perfect-csi"];
    private static readonly string[] QamDetectors = ["ml", "fast", "mmse-iterative", "perfect-csi"];
    private static readonly string[] UserDetectors = ["ml-iterative", "mmse-iterative", "mmse", "perfect-csi"];

    public IEnumerable<Experiment> All() =>
    [
        .. Rates(Study.ShortQpsk, Constellation.Qpsk, 8, QpskDetectors, (10, -3), (50, -10), (100, -13), (500, -20)),
        .. Rates(Study.LongQpsk, Constellation.Qpsk, QpskSlots, QpskDetectors, (10, -3), (50, -10), (100, -13), (500, -20)),
        .. Nodes(Study.QpskNodes, Constellation.Qpsk, QpskSlots, (10, -4, 6), (50, -7, 2), (100, -9, 2), (500, -10, 2)),
        .. Rates(Study.QamRandomPilot, Constellation.Qam16, QamSlots, QamDetectors, (50, -4), (100, -7), (500, -13)),
        .. Rates(Study.QamCornerPilot, Constellation.Qam16, QamSlots, QamDetectors, (50, -4), (100, -7), (500, -13)),
        .. Nodes(Study.QamNodes, Constellation.Qam16, QamSlots, (50, -4, 6), (100, -4, 6), (500, -8, 6)),
        .. Rates(Study.FourUsers, Constellation.Qpsk, QpskSlots, UserDetectors, (50, -9), (100, -12)),
        .. from experiment in Rates(Study.FourUsersJointly, Constellation.Qpsk, QpskSlots, ["ml"], (50, -9), (100, -12))
           select experiment with { Scenario = experiment.Scenario with { MaxWork = JointWork } },
        .. Theorem(Constellation.Qpsk, QpskSlots, firstSnrDb: -4),

        // In blocks of 12, each restart with an infinite radius would take millions of nodes.
        .. Theorem(Constellation.Qam16, slots: 5, firstSnrDb: 8),
    ];

    private static double[] Steps(int first, int last) =>
        [.. Enumerable.Range(first, last - first + 1).Select(snr => (double)snr)];

    private Scenario Sweep(Constellation constellation, int antennas, int slots, double[] snrs, params string[] names) => new()
    {
        Constellation = constellation,
        Antennas = [antennas],
        BlockLengths = [slots],
        SnrsDb = snrs,
        Detectors = names,
        Seed = seed,
        Soft = false,
    };

    // The floor ends each curve well before the last SNR.
    private IEnumerable<Experiment> Rates(
        Study study, Constellation constellation, int slots, string[] detectors, params (int Antennas, int FirstSnr)[] sizes) =>
        from size in sizes
        let snrs = Steps(size.FirstSnr, size.FirstSnr + 20)
        let users = study is Study.FourUsers or Study.FourUsersJointly ? 4 : 1
        select new Experiment(study, Sweep(constellation, size.Antennas, slots, snrs, detectors) with
        {
            Users = users,
            Pilot = study == Study.QamRandomPilot ? PilotChoice.Random : PilotChoice.Corner,
            TargetErrors = quick ? 400 : 4000,
            MaxBlocks = (quick ? 8000 : 200_000) / users,
            Floor = quick ? 1e-3 : 1e-4,
        });

    private IEnumerable<Experiment> Nodes(
        Study study, Constellation constellation, int slots, params (int Antennas, int FirstSnr, int LastSnr)[] sizes) =>
        from size in sizes
        let sweep = Sweep(constellation, size.Antennas, slots, Steps(size.FirstSnr, size.LastSnr), "sphere", "tsa")
        select new Experiment(study, sweep with { Blocks = quick ? 200 : 5000 });

    private IEnumerable<Experiment> Theorem(Constellation constellation, int slots, double firstSnrDb) =>
        from study in (Study[])[Study.SlowFall, Study.FastFall]
        from doublings in Enumerable.Range(0, int.Log2(Limits.Antennas / FewestTheoremAntennas) + 1)
        let snr = firstSnrDb - doublings * 10 * Math.Log10(2) * (study == Study.SlowFall ? 0.25 : 0.5)
        let sweep = Sweep(constellation, FewestTheoremAntennas << doublings, slots, [Math.Round(snr, 2)], "sphere")
        select new Experiment(study, sweep with { Blocks = quick ? 100 : 3000, Restart = SphereRestart.InfiniteRadius });
}
