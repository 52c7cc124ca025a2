using Nocsi.Baselines;
using Nocsi.Exact;
using Nocsi.Kernels;
using Nocsi.MultiUser;
using Nocsi.Soft;

namespace Nocsi;

/// <summary>Chooses the worker for a detector's settings.</summary>
internal static class BlockWorkers
{
    /// <summary>In <c>ml</c>, blocks up to this length share vectors, one block per lane.</summary>
    public const int MaxLaneSlots = 32;

    public static IBlockWorker Create(
        DetectorKind kind, Constellation constellation, int slots, int users, DetectorOptions options)
    {
        // One function for each width, so that only the types of the width in use are loaded.
        IBlockWorker Wide() => Create<Simd512<float>, Simd512<double>>(kind, constellation, slots, users, options);
        IBlockWorker Middle() => Create<Simd256<float>, Simd256<double>>(kind, constellation, slots, users, options);
        IBlockWorker Narrow() => Create<Simd128<float>, Simd128<double>>(kind, constellation, slots, users, options);

        // The kernels that walk along rows need a row of complex doubles to fill a vector.
        int bits = Math.Min((int)options.Width, slots * 128);
        return bits >= 512 ? Wide() : bits >= 256 ? Middle() : Narrow();
    }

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
            DetectorKind.Ml or DetectorKind.Fast =>
                new MlWorker<TSingle, TDouble>(constellation, slots, options, guessOnly: kind == DetectorKind.Fast),
            _ => new PaperWorker<TDouble>(kind, constellation, slots, options),
        };
        return options.Soft ? new SoftWorker<TDouble>(decider, constellation, slots, users, options.NoiseVariance) : decider;
    }
}
