// The C# library on raw files, for Python to compare answers and times with.
// Arguments: FOLDER MODULATION ANTENNAS THREADS RUNS. Prints the least seconds of a run that reuses a result,
// and of one that makes a new result.
using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using Nocsi;

int[] numbers = [.. args[2..].Select(text => int.Parse(text, CultureInfo.InvariantCulture))];
(int antennas, int threads, int runs) = (numbers[0], numbers[1], numbers[2]);
ReadOnlySpan<Complex32> samples = Read<Complex32>("received");
var detector = new Detector(Constellation.Parse(args[1]), Pilots.Shared(Read<Complex>("pilots")), new() { Threads = threads });

DetectionResult result = detector.Detect(samples, antennas);
List<DetectionResult> kept = [];
double reusing = double.PositiveInfinity, keeping = double.PositiveInfinity;
for (int run = 0; run < runs; run++)
{
    long start = Stopwatch.GetTimestamp();
    detector.Detect(samples, antennas, reuse: result);
    long middle = Stopwatch.GetTimestamp();
    kept.Add(detector.Detect(samples, antennas));
    keeping = Math.Min(keeping, Stopwatch.GetElapsedTime(middle).TotalSeconds);
    reusing = Math.Min(reusing, Stopwatch.GetElapsedTime(start, middle).TotalSeconds);
}

Write("symbols", result.Symbols);
Write("objective", result.Objective);
Write("proven", result.Proven);
Console.WriteLine(FormattableString.Invariant($"{reusing} {keeping}"));

ReadOnlySpan<T> Read<T>(string name)
    where T : struct => MemoryMarshal.Cast<byte, T>(File.ReadAllBytes(Path.Combine(args[0], name)));

void Write<T>(string name, ReadOnlySpan<T> values)
    where T : struct => File.WriteAllBytes(Path.Combine(args[0], name), MemoryMarshal.AsBytes(values));
