namespace Nocsi.Simulation.Tests;

/// <summary>Comparisons within sampling error. Every test has a fixed seed, so a pass or a failure repeats.</summary>
internal static class Sampling
{
    public const double Deviations = 4;

    public static Scenario Small { get; } = new()
    {
        Constellation = Constellation.Qpsk,
        Antennas = [16],
        BlockLengths = [8],
        SnrsDb = [-3, 0],
        Blocks = 1000,
    };

    public static IReadOnlyList<SweepRow> Run(this Scenario scenario, string? folder = null, int? threads = null) =>
        Sweep.Run(scenario, folder, threads, TestContext.Current.CancellationToken);

    public static double StandardError(Estimate estimate) => (estimate.High - estimate.Low) / (2 * 1.96);

    public static void AssertNear(double expected, Estimate? measured) =>
        Assert.Equal(expected, measured!.Value.Value, Deviations * StandardError(measured.Value));

    public static void AssertNear(Estimate? one, Estimate? other) =>
        Assert.Equal(
            one!.Value.Value, other!.Value.Value,
            Deviations * double.Hypot(StandardError(one.Value), StandardError(other.Value)) + 1e-9);

    /// <summary>The Kolmogorov-Smirnov test, at a level of about 1e-4.</summary>
    public static void AssertDistribution(IEnumerable<double> draws, Func<double, double> cumulative)
    {
        double[] sorted = [.. draws.Order()];
        double distance = sorted.Select((draw, rank) => Math.Abs(cumulative(draw) - (rank + 0.5) / sorted.Length)).Max();
        Assert.InRange(distance * Math.Sqrt(sorted.Length), 0, 2.2);
    }

    public static T[] Draws<T>(int count, Func<BlockRandom, T> draw, ulong seed = 1)
    {
        var random = new BlockRandom();
        return [.. Enumerable.Range(0, count).Select(block =>
        {
            random.Start(BlockRandom.Combine(seed, block));
            return draw(random);
        })];
    }
}
