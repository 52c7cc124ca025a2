namespace Nocsi.Benchmarks;

/// <summary><c>ml-fading</c> on QPSK with one pilot and a Jakes spectrum, beside <c>ml</c> on a constant channel.</summary>
internal static class FadingBenchmark
{
    private static readonly (int Antennas, int Slots, double Doppler, double SnrDb, int Blocks)[] Links =
    [
        (100, 20, 0.03, -8, 2000),
        (16, 20, 0.02, -1, 2000),
        (64, 48, 0.01, -7, 1000),
        (4, 48, 0.02, 6, 1000),
        (64, 168, 0.005, -6, 200),
    ];

    public static void Run()
    {
        Table.Start(
            "blocks", "Doppler, cycles a slot", "proven", "errors, told", "learned", "`joint`", "`ml-fading`",
            "`ml`, constant channel");
        foreach ((int antennas, int slots, double doppler, double snrDb, int count) in Links)
        {
            RandomBlocks blocks = FadingBlocks.Jakes(antennas, slots, doppler, snrDb, count);
            RandomBlocks constant = RandomBlocks.Draw(Constellation.Qpsk, antennas, slots, snrDb, count);
            (double seconds, DetectionResult told) = Timing.PerBlock(blocks, FadingBlocks.Told(slots, doppler, snrDb), runs: 1);
            double mlSeconds = Timing.PerBlock(constant, new() { Threads = 1 }, runs: 1).Seconds;
            RandomBlocks fifth = FadingBlocks.Jakes(antennas, slots, doppler, snrDb, count / 5);
            string Rate(DetectionResult result) => $"{(double)blocks.Errors(result) / result.Blocks / (slots - 1):G3}";
            Table.Row(
                $"{antennas} x {slots}, {snrDb} dB", $"{doppler}", $"{told.Proven.Count(true):N0} of {count:N0}", Rate(told),
                Rate(blocks.Detect(DetectorKind.MlFading)), Rate(fifth.Detect(DetectorKind.Joint)), Timing.Show(seconds),
                Timing.Show(mlSeconds));
        }
    }
}
