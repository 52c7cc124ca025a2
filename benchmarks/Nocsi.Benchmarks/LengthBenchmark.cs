using Nocsi.Cli;

namespace Nocsi.Benchmarks;

/// <summary>Draws the time per block against the block length for <c>ml</c>, <c>tsa</c> and the yardstick.</summary>
internal static class LengthBenchmark
{
    private const string PlotFile = "docs/images/time-against-length.png";
    private const int Blocks = 100;

    // A curve ends where its 100 blocks pass this time, or where one is left unproven.
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(10);
    private static readonly int[] Lengths = [8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 96, 168, 256, 512];
    private static readonly string[] Names = ["ml", "tsa", "yardstick (C++)"];

    public static void Run(Yardstick yardstick)
    {
        Dictionary<string, CurveLook> looks = CurveLooks.For(Names);
        List<CurvePanel> panels = [];
        foreach ((string title, Workload workload) in (ReadOnlySpan<(string, Workload)>)
            [("QPSK, 100 antennas, -10 dB", new("qpsk", 100, 0, -10, Blocks)),
                ("16-QAM, 100 antennas, -4 dB", new("16qam", 100, 0, -4, Blocks))])
        {
            Func<RandomBlocks, double?>[] timers =
            [
                blocks => Time(blocks, DetectorKind.Ml),
                blocks => Time(blocks, DetectorKind.Tsa),
                blocks => yardstick.Run(blocks, runs: 1, Limit)?.Detect,
            ];
            Curve[] curves = [.. Names.Zip(timers, (name, timer) => new Curve(name, [.. Measure(workload, timer)], looks[name]))];
            panels.Add(new CurvePanel(title, "Block length (slots)", "Mean time per block (s)", curves) { LogX = true });
        }

        using Figure figure = new CurveFigure([.. panels]).Draw();
        figure.Save(PlotFile);
        Console.Error.WriteLine($"Wrote {PlotFile}");
    }

    private static IEnumerable<CurvePoint> Measure(Workload workload, Func<RandomBlocks, double?> timer) => Lengths
        .Select(slots => (Slots: slots, Seconds: timer((workload with { Slots = slots }).Draw())))
        .TakeWhile(point => point.Seconds is not null)
        .Select(point => new CurvePoint(point.Slots, point.Seconds!.Value));

    private static double? Time(RandomBlocks blocks, DetectorKind kind)
    {
        using var limit = new CancellationTokenSource(Limit);
        var detector = new Detector(blocks.Constellation, blocks.Pilots, new() { Kind = kind, Threads = 1 });
        try
        {
            DetectionResult? result = null;
            double Once() => Timing.Seconds(() => result = detector.Detect(blocks.Samples, blocks.Antennas, result, limit.Token));

            // A quick first run is mostly compilation.
            double seconds = Once() is > 1 and var slow ? slow : Math.Min(Once(), Once());
            return result!.Proven.Contains(false) ? null : seconds / blocks.Count;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
