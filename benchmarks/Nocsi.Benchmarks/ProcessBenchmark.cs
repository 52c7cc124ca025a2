using System.Diagnostics;
using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Benchmarks;

/// <summary>
/// Whole <c>nocsi detect</c> processes, from their start to a written <c>.npz</c>. <c>NOCSI_TOOL</c> names the program to time,
/// such as a published <c>nocsi</c>, and <c>NOCSI_BASELINE</c> a build of another commit to time beside it.
/// <c>NOCSI_WORKLOAD</c> keeps only the rows that hold its text.
/// </summary>
internal static class ProcessBenchmark
{
    private const string Example = "examples/data/qpsk.npz";

    private static readonly string? Baseline = Environment.GetEnvironmentVariable("NOCSI_BASELINE");

    private static readonly Workload Gigabyte = new("qpsk", 100, 20, -4, 62_500);
    private static readonly Workload SlowerGigabyte = new("qpsk", 100, 48, -10, 26_042);

    private static readonly (Workload? Blocks, int? Threads)[] Rows =
    [
        (null, null),
        (Gigabyte, 2),
        (new("qpsk", 100, 168, -11.3, 2000), 1),
        (new("16qam", 4, 168, 12, 2000), 1),
        (new("16qam", 8, 1024, 8, 40), 1),
        (SlowerGigabyte, 2),
    ];

    public static string Tool { get; } =
        Environment.GetEnvironmentVariable("NOCSI_TOOL") ?? Path.Combine(AppContext.BaseDirectory, "Nocsi.Cli");

    public static void Run()
    {
        using var folder = new TempFolder();
        string only = Environment.GetEnvironmentVariable("NOCSI_WORKLOAD") ?? "";
        Table.Start("input", "threads", "time", "baseline", "ratio", "two threads over one", "check of fit");
        foreach ((Workload? blocks, int? threads) in Rows.Where(row => Name(row.Blocks).Contains(only, StringComparison.Ordinal)))
        {
            string input = blocks is null ? Example : Generate(blocks, folder.File("blocks.npy"));
            double Seconds(string tool, int? count, string result) => Timing.Seconds(() => Processes.Output(new(
                tool,
                ["detect", input, "--modulation", blocks?.Modulation ?? "qpsk", "--out", folder.File(result),
                    .. count is null ? [] : new[] { "--threads", $"{count}" }])));

            // The contenders take turns, so that a slow spell of the machine meets them all.
            (double ours, double theirs, double alone) = (double.MaxValue, double.MaxValue, double.MaxValue);
            for (int run = 0; run < Timing.Runs; run++)
            {
                Array.ForEach(Directory.GetFiles(folder.Path, "*.npz"), File.Delete);
                ours = Math.Min(ours, Seconds(Tool, threads, "ours.npz"));
                theirs = Baseline is null ? theirs : Math.Min(theirs, Seconds(Baseline, threads, "theirs.npz"));
                alone = threads == 2 ? Math.Min(alone, Seconds(Tool, 1, "alone.npz")) : alone;
            }

            if (Baseline is not null && !Symbols(folder.File("ours.npz")).SequenceEqual(Symbols(folder.File("theirs.npz"))))
                throw new InvalidInputException($"The two builds found different symbols in {Name(blocks)}.");
            Table.Row(
                Name(blocks), $"{threads?.ToString(provider: null) ?? "all"}", Timing.Show(ours),
                Baseline is null ? "-" : Timing.Show(theirs), Baseline is null ? "-" : $"{theirs / ours:F1} x",
                threads == 2 ? $"{alone / ours:F2} x" : "-", threads == 2 ? $"{CheckSeconds(blocks!) / ours:P1}" : "-");
        }
    }

    private static string Name(Workload? blocks) => blocks is null ? "the 20-block example" : $"{blocks.Blocks:N0} of {blocks}";

    private static string Generate(Workload blocks, string path)
    {
        Processes.Output(new ProcessStartInfo(
            Tool,
            ["generate", "--modulation", blocks.Modulation, "--antennas", $"{blocks.Antennas}", "--block-length",
                $"{blocks.Slots}",
                "--snr", $"{blocks.SnrDb}", "--blocks", $"{blocks.Blocks}", "--out", path]));
        return path;
    }

    private static Complex[] Symbols(string path)
    {
        using ArrayFile file = ArrayFile.Open(path);
        using ArrayReader symbols = file.Choose("symbols").Open(new WantedAxis(AxisOrder.Block), new WantedAxis(AxisOrder.Slot));
        return symbols.ReadAll();
    }

    /// <summary>The time to keep a sample of a stream of this length, and to test it.</summary>
    private static double CheckSeconds(Workload workload)
    {
        RandomBlocks batch = (workload with { Blocks = 499 }).Draw();
        return Timing.Best(() =>
        {
            var check = new FitCheck(batch.Constellation);
            for (int first = 0; first < workload.Blocks; first += batch.Count)
                check.Add(batch.Samples, batch.Antennas, batch.Pilots);
            check.Warnings();
        });
    }
}
