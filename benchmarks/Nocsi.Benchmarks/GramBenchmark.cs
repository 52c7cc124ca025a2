using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nocsi.Kernels;

namespace Nocsi.Benchmarks;

/// <summary>
/// The Gram kernel on blocks that stream from memory, beside OpenBLAS's <c>cherk</c> and the two limits of one core.
/// </summary>
internal static unsafe class GramBenchmark
{
    private static readonly Workload[] Workloads =
        [new("qpsk", 100, 20, 0, 20_000), new("qpsk", 500, 20, 0, 4000), new("qpsk", 100, 48, 0, 8000),
            new("qpsk", 100, 168, 10, 2000)];

    public static void Run(Yardstick yardstick)
    {
        if (VectorWidths.Widest == VectorWidth.Bits512)
            Run<Simd512<float>>(yardstick);
        else if (VectorWidths.Widest == VectorWidth.Bits256)
            Run<Simd256<float>>(yardstick);
        else
            Run<Simd128<float>>(yardstick);
    }

    /// <summary>Measures and prints the core's limit.</summary>
    public static double ProductsPerSecond() => VectorWidths.Widest switch
    {
        VectorWidth.Bits512 => ProductsPerSecond<Simd512<float>>(),
        VectorWidth.Bits256 => ProductsPerSecond<Simd256<float>>(),
        _ => ProductsPerSecond<Simd128<float>>(),
    };

    private static double ProductsPerSecond<TVector>()
        where TVector : unmanaged, ISimd<TVector, float>
    {
        const int Rounds = 20_000_000;
        double productsPerSecond = 12.0 * Rounds * TVector.Count / Timing.Best(() => MultiplyAdd<TVector>(Rounds));
        Console.WriteLine($"\nOne core does {productsPerSecond / 1e9:F0} billion single-precision multiply-adds a second.");
        return productsPerSecond;
    }

    private static void Run<TVector>(Yardstick yardstick)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        double productsPerSecond = ProductsPerSecond<TVector>();
        Table.Start("antennas x slots", "OpenBLAS", "ours", "ratio", "share of the FMA limit", "share of the memory limit");
        foreach (Workload workload in Workloads)
        {
            RandomBlocks blocks = workload.Draw();
            double theirs = yardstick.Run(blocks)!.Gram, ours = Timing.Best(() => Compute<TVector>(blocks)) / blocks.Count;
            double reading = Timing.Best(() => Read<TVector>(blocks.Samples)) / blocks.Count;

            // A Hermitian matrix holds slots^2 real numbers, and each takes two products per antenna.
            double multiplying = 2.0 * workload.Slots * workload.Slots * workload.Antennas / productsPerSecond;
            Table.Row(
                $"{workload.Antennas} x {workload.Slots}", Timing.Show(theirs), Timing.Show(ours), $"{theirs / ours:F1} x",
                $"{100 * multiplying / ours:F0}%", $"{100 * reading / ours:F0}%");
        }
    }

    private static void Compute<TVector>(RandomBlocks blocks)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        var kernel = new GramKernel<TVector, float>(blocks.Slots);
        GramMatrix<float> gram = kernel.NewMatrix();
        fixed (Complex32* samples = blocks.Samples)
        {
            var first = new SampleBlock(samples, isDouble: false, blocks.Antennas, blocks.Slots);
            for (int block = 0; block < blocks.Count; block++)
                kernel.Compute(first.Skip(block), block, gram);
        }

        GC.KeepAlive(kernel);
        GC.KeepAlive(gram);
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static float MultiplyAdd<TVector>(int rounds)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        TVector x = TVector.Splat(1f / rounds), y = TVector.Splat(2f / rounds);
        TVector a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x;
        TVector g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (int round = 0; round < rounds; round++)
        {
            (a, b, c) = (TVector.AddProduct(a, x, y), TVector.AddProduct(b, x, y), TVector.AddProduct(c, x, y));
            (d, e, f) = (TVector.AddProduct(d, x, y), TVector.AddProduct(e, x, y), TVector.AddProduct(f, x, y));
            (g, h, i) = (TVector.AddProduct(g, x, y), TVector.AddProduct(h, x, y), TVector.AddProduct(i, x, y));
            (j, k, l) = (TVector.AddProduct(j, x, y), TVector.AddProduct(k, x, y), TVector.AddProduct(l, x, y));
        }

        return TVector.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static float Read<TVector>(Complex32[] samples)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        TVector sum = default;
        foreach (TVector vector in MemoryMarshal.Cast<Complex32, TVector>(samples))
            sum += vector;
        return TVector.Sum(sum);
    }
}
