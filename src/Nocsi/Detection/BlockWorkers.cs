using Nocsi.Baselines;
using Nocsi.Exact;
using Nocsi.Kernels;
using Nocsi.MultiUser;
using Nocsi.Soft;

namespace Nocsi;

/// <summary>Chooses the worker for a detector's settings.</summary>
internal static class BlockWorkers
{
    public static IBlockWorker Create(
        DetectorKind kind, Constellation constellation, int slots, int users, DetectorOptions options) =>
        // The kernels that walk along rows need a row of complex doubles to fill a vector.
        (VectorWidth)Math.Min((int)options.Width, slots * 128) switch
        {
            VectorWidth.Bits512 => Create<Simd512<float>, Simd512<double>>(kind, constellation, slots, users, options),
            >= VectorWidth.Bits256 => Create<Simd256<float>, Simd256<double>>(kind, constellation, slots, users, options),
            _ => Create<Simd128<float>, Simd128<double>>(kind, constellation, slots, users, options),
        };

    private static IBlockWorker Create<TSingle, TDouble>(
        DetectorKind kind, Constellation constellation, int slots, int users, DetectorOptions options)
        where TSingle : unmanaged, ISimd<TSingle, float>
        where TDouble : unmanaged, ISimd<TDouble, double>
    {
        IBlockWorker decider = kind switch
        {
            DetectorKind.Ls or DetectorKind.Mmse or DetectorKind.LsIterative or DetectorKind.MmseIterative =>
                new BaselineWorker<TSingle, TDouble>(kind, constellation, slots, users, options),
            DetectorKind.MlIterative => new CancellingWorker<TDouble>(constellation, slots, users, options),
            _ => ExactWorkers.Create(kind, constellation, slots, options),
        };
        return options.Soft ? new SoftWorker<TDouble>(decider, constellation, slots, users, options.NoiseVariance) : decider;
    }
}
