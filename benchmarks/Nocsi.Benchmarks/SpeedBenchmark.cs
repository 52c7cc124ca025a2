namespace Nocsi.Benchmarks;

/// <summary>The library's <c>ml</c> beside the yardstick, on the same blocks and on one core.</summary>
internal static class SpeedBenchmark
{
    private static readonly DetectorOptions OneCore = new() { Threads = 1 };

    public static void Run(Yardstick yardstick)
    {
        double unit = 0;
        Table.Start(
            "blocks", "yardstick", "`ml`", "ratio", "`ml` in units", "median", "99th percentile", "proven", "decided otherwise");
        foreach (Workload workload in Workload.Headline)
        {
            RandomBlocks blocks = workload.Draw();
            int runs = workload.Blocks >= 20_000 ? Timing.Runs : 2;
            bool compared = !workload.IsPastYardstick;
            double theirs = compared ? yardstick.Run(blocks, runs)!.Detect : 0;
            unit = unit == 0 ? theirs : unit;
            (double ours, DetectionResult result) = Timing.PerBlock(blocks, OneCore, runs);
            double[] times = SingleBlockTimes(blocks);
            Table.Row(
                $"{workload}", compared ? Timing.Show(theirs) : "-", Timing.Show(ours), workload.Compare(ours, theirs),
                Workload.InUnits(ours, unit), Timing.Show(times[times.Length / 2]), Timing.Show(times[times.Length * 99 / 100]),
                $"{result.Proven.Count(true):N0} of {blocks.Count:N0}", compared ? $"{yardstick.Disagreements(result)}" : "-");
        }
    }

    /// <summary>
    /// Sorted. A block detected alone has the vector lanes to itself, so a short one takes longer than in a batch.
    /// </summary>
    private static double[] SingleBlockTimes(RandomBlocks blocks)
    {
        var detector = new Detector(blocks.Constellation, blocks.Pilots, OneCore);
        DetectionResult result = detector.Detect(blocks.Block(0), blocks.Antennas);
        return [.. Enumerable.Range(0, blocks.Count)
            .Select(block => Timing.Seconds(() => detector.Detect(blocks.Block(block), blocks.Antennas, result))).Order()];
    }
}
