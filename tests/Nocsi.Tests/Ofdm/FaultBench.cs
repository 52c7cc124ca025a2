using System.Globalization;
using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

/// <summary>Runs faults on synthetic bursts. NOCSI_OFDM_SEEDS repeats every case with more channels and noise.</summary>
internal static class FaultBench
{
    private static readonly int Seeds =
        int.Parse(Environment.GetEnvironmentVariable("NOCSI_OFDM_SEEDS") ?? "1", CultureInfo.InvariantCulture);

    public delegate Complex[][] Fault(Complex[][] samples, Random random);

    public static SyntheticBurst Link(string modulation, int antennas, int users = 1) =>
        new(Constellation.Parse(modulation), antennas, users)
        {
            FrequencyOffset = 0.27,
            OffsetPerUser = 0.003,
            PhaseNoise = 0.01,
        };

    public static double Variance(double snrDb) => Math.Pow(10, -snrDb / 10);

    public static OfdmOptions Fast(OfdmOptions options, int users) =>
        options with { Users = users, Detector = new() { Kind = users == 1 ? DetectorKind.Fast : null, Threads = 1 } };

    public static void ForEachSeed(Action<Random> test, int leastSeeds = 1)
    {
        int seeds = Math.Max(Seeds, leastSeeds);
        string[] failures = [.. Enumerable.Range(0, seeds)
            .Select(seed => Record.Exception(() => test(new Random(seed))) is { } error ? $"Seed {seed}: {error.Message}" : null)
            .OfType<string>()];
        Assert.True(failures.Length == 0, $"{failures.Length} of {seeds} failed. {string.Join(" | ", failures)}");
    }

    /// <summary>
    /// The fault causes no warning, and hardly more errors than the same burst has without it. Where no receiver can win all
    /// back, <paramref name="unavoidable"/> takes that part from the burst too.
    /// </summary>
    public static void CostsLittle(
        SyntheticBurst link, double snrDb, Fault fault, int leastSeeds = 1, Fault? unavoidable = null) => ForEachSeed(random =>
    {
        int seed = random.Next();
        (OfdmReport report, double errorRate) = Receive(link, snrDb, fault, new Random(seed));
        Assert.Empty(report.Warnings);
        if (errorRate > 0.005)
        {
            double reference = Receive(link, snrDb, unavoidable ?? ((samples, _) => samples), new Random(seed)).ErrorRate;
            Assert.InRange(errorRate, 0, 0.005 + 1.5 * reference);
        }
    }, leastSeeds);

    public static void Warns(
        string code, SyntheticBurst link, double snrDb, Fault fault, OfdmOptions? options = null, OfdmFrame? frame = null) =>
        ForEachSeed(random =>
        {
            Complex[][] samples = fault(AddNoise(Join(200, link.Draw(random).Samples), Variance(snrDb), random), random);
            OfdmResult result =
                Reception.Receive(frame ?? link.Frame, link.Constellation, samples, Fast(options ?? new(), link.Users));
            Assert.Equal([code], result.Report.Warnings.Select(warning => warning.Code));
        });

    public static (OfdmReport Report, double ErrorRate) Receive(
        SyntheticBurst link, double snrDb, Fault fault, Random random, int[]? delays = null)
    {
        (Complex[][] clean, int[] sent) = link.Draw(random);
        clean = delays is null ? clean : clean.WithDelays(delays);
        Complex[][] samples = fault(AddNoise(Join(200, clean), Variance(snrDb), random), random);
        OfdmResult result =
            Reception.Receive(link.Frame, link.Constellation, samples, Fast(new() { BlockLength = 200 }, link.Users));
        return (result.Report, (double)Reception.Differences(Assert.Single(Reception.Payloads(result)), sent) / sent.Length);
    }
}
