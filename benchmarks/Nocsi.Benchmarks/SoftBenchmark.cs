namespace Nocsi.Benchmarks;

/// <summary>
/// What soft output costs beside <c>ml</c> on one core, and how good its LLRs are with the noise variance estimated.
/// </summary>
internal static class SoftBenchmark
{
    public static void Run()
    {
        Table.Start(
            "blocks", "`ml`", "with LLRs", "ratio", "information: LLRs", "hard decisions",
            "bit error rate: predicted", "counted");
        foreach (Workload workload in (Workload[])[new("qpsk", 100, 20, -10, 20_000), new("16qam", 32, 24, -1, 20_000)])
        {
            RandomBlocks blocks = workload.Draw();
            double hard = Timing.PerBlock(blocks, new() { Threads = 1 }).Seconds;
            (double soft, DetectionResult result) = Timing.PerBlock(blocks, new() { Threads = 1, Soft = true });
            var quality = LlrQuality.Of(
                result, blocks.Sent.Select((symbol, at) => result.Indices[at] < 0 ? -1 : blocks.Constellation.Nearest(symbol)));
            Table.Row(
                $"{workload}", Timing.Show(hard), Timing.Show(soft), $"{soft / hard:F2} x", $"{quality.Information:F3}",
                $"{quality.HardInformation:F3}", $"{quality.PredictedErrorRate:G3}", $"{quality.ErrorRate:G3}");
        }
    }
}
