using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>Makes the single-user searches at the vector width that the options ask for.</summary>
internal static class ExactWorkers
{
    /// <summary>Blocks up to this length share vectors, one block per lane.</summary>
    public const int MaxLaneSlots = 32;

    public static IBlockWorker Create(DetectorKind kind, Constellation constellation, int slots, DetectorOptions options)
    {
        // One function for each width, so that only the types of the width in use are loaded.
        IBlockWorker Wide() => Create<Simd512<float>, Simd512<double>>(kind, constellation, slots, options);
        IBlockWorker Middle() => Create<Simd256<float>, Simd256<double>>(kind, constellation, slots, options);
        IBlockWorker Narrow() => Create<Simd128<float>, Simd128<double>>(kind, constellation, slots, options);
        return options.Width == VectorWidth.Bits512 ? Wide() : options.Width == VectorWidth.Bits256 ? Middle() : Narrow();
    }

    private static IBlockWorker Create<TSingle, TDouble>(
        DetectorKind kind, Constellation constellation, int slots, DetectorOptions options)
        where TSingle : unmanaged, ISimd<TSingle, float>
        where TDouble : unmanaged, ISimd<TDouble, double> =>
        kind is DetectorKind.Ml or DetectorKind.Fast
            ? new MlWorker<TSingle, TDouble>(constellation, slots, options, guessOnly: kind == DetectorKind.Fast)
            : new PaperWorker<TDouble>(kind, constellation, slots, options);
}
