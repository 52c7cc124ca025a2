using System.Diagnostics;
using System.Text.Json;
using Nocsi.IO;

namespace Nocsi.Benchmarks;

/// <summary>
/// <c>detect_seconds</c> of a new <c>nocsi detect</c> process on a file of 1 GB, beside the yardstick on the same blocks.
/// Where the tool is not compiled ahead of time, the time to compile the detector is inside that figure.
/// </summary>
internal static class ToolBenchmark
{
    private const long FileBytes = 1_000_000_000;

    public static void Run(Yardstick yardstick)
    {
        using var folder = new TempFolder();
        string only = Environment.GetEnvironmentVariable("NOCSI_WORKLOAD") ?? "";
        double first = 0;
        Table.Start(
            "blocks", "in the file", "yardstick", "`--threads 1`", "ratio", "in units", "proven", "`--threads 2` is faster by");
        foreach (Workload shape
            in Workload.Headline.Where((shape, row) => row == 0 || $"{shape}".Contains(only, StringComparison.Ordinal)))
        {
            Workload workload = shape with { Blocks = (int)(FileBytes / (8 * shape.Antennas * shape.Slots)) };
            RandomBlocks blocks = workload.Draw();
            Save(blocks, folder.File("blocks.npy"));

            int runs = shape.Blocks > 1000 ? Timing.Runs : 1;
            double theirs = workload.IsPastYardstick ? first : yardstick.Run(blocks, runs)!.Detect;
            first = first == 0 ? theirs : first;
            (double one, int proven) = Enumerable.Range(0, runs).Min(_ => Detect(workload, folder, threads: 1));
            double two = Enumerable.Range(0, runs).Min(_ => Detect(workload, folder, threads: 2).Seconds);
            Table.Row(
                $"{workload}", $"{workload.Blocks:N0}", workload.IsPastYardstick ? "-" : Timing.Show(theirs), Timing.Show(one),
                workload.Compare(one, theirs), Workload.InUnits(one, first), $"{proven:N0}", $"{one / two:F2} x");
        }
    }

    private static void Save(RandomBlocks blocks, string path)
    {
        using var writer = ArrayWriter.Create(path);
        writer.AddPerBlock<Complex32>("received", ("antenna", blocks.Antennas), ("slot", blocks.Slots)).Append(blocks.Samples);
        writer.Commit();
    }

    private static (double Seconds, int Proven) Detect(Workload workload, TempFolder folder, int threads)
    {
        JsonElement summary = JsonElement.Parse(Processes.Output(new ProcessStartInfo(
            ProcessBenchmark.Tool,
            ["detect", folder.File("blocks.npy"), "--modulation", workload.Modulation, "--threads", $"{threads}", "--json",
                "--out", folder.File("result.npz")]))!);
        return (summary.GetProperty("detect_seconds").GetDouble() / workload.Blocks, summary.GetProperty("proven").GetInt32());
    }
}
