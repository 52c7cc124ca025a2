using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>The Walsh-Hadamard transform, which correlates with the parity of every subset of an index's bits at once.</summary>
internal static class Hadamard
{
    /// <summary>Works in place, on a length that is a power of two, and does not scale.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Transform<T>(Span<T> values)
        where T : INumberBase<T>
    {
        for (int half = 1; half < values.Length; half *= 2)
        {
            for (int low = 0; low < values.Length; low = (low + half + 1) & ~half)
                (values[low], values[low + half]) = (values[low] + values[low + half], values[low] - values[low + half]);
        }
    }
}
