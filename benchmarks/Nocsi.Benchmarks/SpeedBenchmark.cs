namespace Nocsi.Benchmarks;

/// <summary>The library's <c>ml</c> beside the yardstick, on the same blocks and on one core.</summary>
internal static class SpeedBenchmark
{
    private static readonly DetectorOptions OneCore = new() { Threads = 1 };

    public static void Run(Yardstick yardstick)
    {
        double first = 0;
        Table.Start("blocks", "yardstick", "`ml`", "ratio", "median", "99th percentile", "proven", "decided otherwise");
        foreach (Workload workload in Workload.Headline)
        {
            RandomBlocks blocks = workload.Draw();
            int runs = workload.Blocks > 1000 ? Timing.Runs : 2;
            double theirs = workload.IsPastYardstick ? first : yardstick.Run(blocks, runs)!.Detect;
            first = first == 0 ? theirs : first;
            (double ours, DetectionResult result) = Timing.PerBlock(blocks, OneCore, runs);
            double[] times = SingleBlockTimes(blocks);
            Table.Row(
                $"{workload}", workload.IsPastYardstick
                    ? "-"
                    : Timing.Show(theirs), Timing.Show(ours), workload.Compare(ours, theirs),
                Timing.Show(times[times.Length / 2]), Timing.Show(times[times.Length * 99 / 100]),
                $"{result.Proven.Count(true):N0} of {blocks.Count:N0}", workload.IsPastYardstick
                    ? "-"
                    : $"{yardstick.Disagreements(result)}");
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
