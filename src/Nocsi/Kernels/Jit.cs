using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>How the hot path is compiled.</summary>
internal static class Jit
{
    /// <summary>Optimised on the first call. A gigabyte of blocks is over before tiered compilation would get to it.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
