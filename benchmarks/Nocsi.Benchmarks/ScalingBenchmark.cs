namespace Nocsi.Benchmarks;

/// <summary>How the library's time changes with threads and with antennas, and what it allocates.</summary>
internal static class ScalingBenchmark
{
    public static void Run()
    {
        Table.Start("blocks", "one thread", "two threads", "ratio", "same results", "bytes allocated by a call");
        foreach (Workload workload
            in (Workload[])[Workload.Headline[0], Workload.Headline[1], Workload.Headline[6] with { Blocks = 400 }])
        {
            RandomBlocks blocks = workload.Draw();
            (double one, DetectionResult alone) = Timing.PerBlock(blocks, new() { Threads = 1 });
            (double two, DetectionResult shared) = Timing.PerBlock(blocks, new() { Threads = 2 });
            bool same = alone.Indices.SequenceEqual(shared.Indices) && alone.Channel.SequenceEqual(shared.Channel)
                && alone.Nodes.SequenceEqual(shared.Nodes);
            Table.Row($"{workload}", Timing.Show(one), Timing.Show(two), $"{one / two:F2} x", same ? "yes" : "NO",
                $"{Allocated(blocks)}");
        }

        Table.Start("blocks", "one thread", "per antenna");
        foreach (int antennas in (int[])[500, 1000, 2000, 5000])
        {
            var workload = new Workload("qpsk", antennas, 20, -4, 2_000_000 / antennas);
            double seconds = Timing.PerBlock(workload.Draw(), new() { Threads = 1 }).Seconds;
            Table.Row($"{workload}", Timing.Show(seconds), $"{seconds / antennas * 1e9:F1} ns");
        }
    }

    private static long Allocated(RandomBlocks blocks)
    {
        var detector = new Detector(blocks.Constellation, blocks.Pilots, new() { Threads = 1 });
        DetectionResult result = detector.Detect(blocks.Samples, blocks.Antennas);
        return Allocation.Of(() => detector.Detect(blocks.Samples, blocks.Antennas, result));
    }
}
