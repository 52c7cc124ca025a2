using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using System.Text.Json;

namespace Nocsi.Benchmarks;

/// <summary>The speed baseline: the paper's detector in C++ on OpenBLAS and Eigen, built on first use.</summary>
internal sealed class Yardstick : IDisposable
{
    private readonly TempFolder folder = new();

    private string Program => field ??= Build();

    private string SymbolsFile => folder.File("symbols.cf32");

    /// <summary>
    /// An OpenBLAS that does not know the processor falls back to slow kernels, which would flatter us.
    /// So each kernel that can run is tried, and the fastest is used.
    /// </summary>
    private string CoreType => field ??= FastestCoreType();

    /// <summary>Times these blocks, or returns null when a run passes the time limit.</summary>
    public YardstickTimes? Run(RandomBlocks blocks, int runs = Timing.Runs, TimeSpan? limit = null)
    {
        string coreType = CoreType;
        return Run(blocks, coreType, runs, limit);
    }

    /// <summary>How many blocks of the last run it decided otherwise than we did.</summary>
    public int Disagreements(DetectionResult ours)
    {
        ReadOnlySpan<Complex32> theirs = MemoryMarshal.Cast<byte, Complex32>(File.ReadAllBytes(SymbolsFile));
        var blocks = new HashSet<int>();
        for (int at = 0; at < theirs.Length; at++)
        {
            if ((theirs[at] - ours.Symbols[at]).Magnitude > 1e-3)
                blocks.Add(at / ours.Slots);
        }

        return blocks.Count;
    }

    public void Dispose() => folder.Dispose();

    private YardstickTimes? Run(RandomBlocks blocks, string coreType, int runs, TimeSpan? limit)
    {
        string samples = folder.File("blocks.cf32");
        using (FileStream file = File.Create(samples))
        {
            file.Write(MemoryMarshal.AsBytes(blocks.Samples.AsSpan()));
            file.Flush(flushToDisk: true);
        }

        var start = new ProcessStartInfo(
            Program, [samples, $"{blocks.Antennas}", $"{blocks.Slots}", blocks.Constellation.Name, SymbolsFile]);
        start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        start.Environment["OPENBLAS_CORETYPE"] = coreType == "default" ? null : coreType;

        var best = new YardstickTimes(double.MaxValue, double.MaxValue);
        for (int run = 0; run < runs; run++)
        {
            if (Processes.Output(start, limit) is not { } output)
                return null;
            JsonElement report = JsonElement.Parse(output);
            double PerBlock(string name) => report.GetProperty(name).GetDouble() / blocks.Count;
            best = new(Math.Min(best.Detect, PerBlock("detect_seconds")), Math.Min(best.Gram, PerBlock("gram_seconds")));
        }

        return best;
    }

    private string FastestCoreType()
    {
        RandomBlocks blocks = (Workload.Headline[0] with { Blocks = 5000 }).Draw();
        (string Name, bool Runs)[] kernels =
            [("default", true), ("Haswell", Avx2.IsSupported), ("SkylakeX", Avx512BW.IsSupported)];
        string fastest = kernels.Where(kernel => kernel.Runs).MinBy(kernel => Run(blocks, kernel.Name, 3, null)!.Detect).Name;
        Console.Error.WriteLine($"The yardstick is fastest with OpenBLAS's {fastest} kernels.");
        return fastest;
    }

    private string Build()
    {
        string source = Environment.GetEnvironmentVariable("NOCSI_YARDSTICK") ?? "benchmarks/yardstick/yardstick.cpp";
        if (!File.Exists(source))
            throw new InvalidInputException($"The yardstick's source is not at {source}. Set NOCSI_YARDSTICK to its path.");
        string program = folder.File("yardstick");
        Processes.Output(new ProcessStartInfo(
            "g++", ["-O3", "-march=native", "-ffast-math", "-std=c++17", "-I/usr/include/eigen3", source, "-lopenblas", "-o",
                program]));
        return program;
    }
}

/// <summary>Seconds per block.</summary>
/// <param name="Detect">For the whole detection.</param>
/// <param name="Gram">For the call to OpenBLAS within it.</param>
internal sealed record YardstickTimes(double Detect, double Gram);
