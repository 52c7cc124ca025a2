namespace Nocsi.Benchmarks;

/// <summary>A kind of block: a Rayleigh channel and the corner pilot in the last slot.</summary>
/// <param name="Modulation">The constellation's name.</param>
/// <param name="Antennas">The size of the array.</param>
/// <param name="Slots">The block length.</param>
/// <param name="SnrDb">Per antenna.</param>
/// <param name="Blocks">How many to time.</param>
internal sealed record Workload(string Modulation, int Antennas, int Slots, double SnrDb, int Blocks)
{
    /// <summary>The yardstick does not finish blocks this long.</summary>
    public bool IsPastYardstick => Slots > 64;

    public static IReadOnlyList<Workload> Headline { get; } =
    [
        new("qpsk", 100, 20, -4, 20_000),
        new("qpsk", 100, 20, -9, 20_000),
        new("16qam", 100, 12, -3, 20_000),
        new("qpsk", 100, 20, -13, 1000),
        new("qpsk", 100, 48, -10, 1000),
        new("16qam", 100, 24, -4, 1000),
        new("qpsk", 100, 168, -11.3, 1000),
        new("16qam", 100, 168, -4, 1000),
        new("16qam", 4, 168, 12, 1000),
        new("16qam", 8, 1024, 8, 500),
    ];

    public RandomBlocks Draw(int seed = 1) =>
        RandomBlocks.Draw(Constellation.Parse(Modulation), Antennas, Slots, SnrDb, Blocks, seed);

    /// <summary>How many times faster we are than the yardstick.</summary>
    public string Compare(double ours, double yardstick) => IsPastYardstick ? "-" : $"{yardstick / ours:F1} x";

    /// <summary>A time in units of the yardstick's time on the first workload.</summary>
    public static string InUnits(double seconds, double unit) => $"{seconds / unit:G3}";

    public override string ToString() => $"{Modulation} {Antennas} x {Slots}, {SnrDb} dB";
}
