using System.Diagnostics;

namespace Nocsi.Benchmarks;

internal static class Timing
{
    /// <summary>
    /// Both sides of every ratio take the best of this many runs, which sheds most of what else the machine is doing.
    /// </summary>
    public const int Runs = 5;

    public static double Seconds(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
    }

    /// <summary>Quick runs go on for two seconds, as the yardstick's do, since a shared machine slows for a while.</summary>
    public static double Best(Action action, int runs = Runs)
    {
        var times = new List<double>();
        while (times.Count < runs || times.Sum() < 2)
            times.Add(Seconds(action));
        return times.Min();
    }

    /// <summary>The time for one block of a batch, once the code is compiled and the result's memory exists.</summary>
    public static (double Seconds, DetectionResult Result) PerBlock(RandomBlocks blocks, DetectorOptions options, int runs = Runs)
    {
        var detector = new Detector(blocks.Constellation, blocks.Pilots, options);
        DetectionResult result = detector.Detect(blocks.Samples, blocks.Antennas);
        return (Best(() => detector.Detect(blocks.Samples, blocks.Antennas, result), runs) / blocks.Count, result);
    }

    public static string Show(double seconds) => seconds switch
    {
        < 1e-5 => $"{seconds * 1e6:F2} µs",
        < 1e-4 => $"{seconds * 1e6:F1} µs",
        < 1e-3 => $"{seconds * 1e6:F0} µs",
        < 1 => $"{seconds * 1e3:G3} ms",
        _ => $"{seconds:G3} s",
    };
}
