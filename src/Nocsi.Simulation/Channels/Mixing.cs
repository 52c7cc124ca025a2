using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>Adds signals through their gains. No operation is fused, so every processor gets the same samples.</summary>
internal static class Mixing
{
    /// <summary>Multiplies by j.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Turn(ReadOnlySpan<Complex32> values, Span<Complex32> turned)
    {
        for (int at = 0; at < values.Length; at++)
            turned[at] = new Complex32(-values[at].Imaginary, values[at].Real);
    }

    /// <summary>
    /// <c>sums[row, at] += gains[row] signal[at]</c>, as <c>Re(h) x + Im(h) (j x)</c>, which needs no shuffling of the parts.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void AddOuter(
        Span<Complex32> sums, ReadOnlySpan<Complex32> gains, ReadOnlySpan<Complex32> signal, ReadOnlySpan<Complex32> turnedSignal)
    {
        ReadOnlySpan<float> plain = MemoryMarshal.Cast<Complex32, float>(signal);
        ReadOnlySpan<float> turned = MemoryMarshal.Cast<Complex32, float>(turnedSignal);
        ReadOnlySpan<Vector<float>> widePlain = MemoryMarshal.Cast<float, Vector<float>>(plain);
        ReadOnlySpan<Vector<float>> wideTurned = MemoryMarshal.Cast<float, Vector<float>>(turned);
        for (int index = 0; index < gains.Length; index++)
        {
            (float real, float imaginary) = gains[index];
            Span<float> row = MemoryMarshal.Cast<Complex32, float>(sums.Slice(index * signal.Length, signal.Length));
            Span<Vector<float>> wideRow = MemoryMarshal.Cast<float, Vector<float>>(row);
            for (int at = 0; at < wideRow.Length; at++)
                wideRow[at] += widePlain[at] * real + wideTurned[at] * imaginary;
            for (int at = wideRow.Length * Vector<float>.Count; at < row.Length; at++)
                row[at] += plain[at] * real + turned[at] * imaginary;
        }
    }

    /// <summary><c>sums[row, at] += gains[row, at] signal[at]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddFaded(Span<Complex32> sums, ReadOnlySpan<Complex32> gains, ReadOnlySpan<Complex32> signal)
    {
        ReadOnlySpan<Vector128<float>> pairs = MemoryMarshal.Cast<Complex32, Vector128<float>>(signal);
        for (int first = 0; first < gains.Length; first += signal.Length)
        {
            Span<Vector128<float>> sumPairs = MemoryMarshal.Cast<Complex32, Vector128<float>>(sums[first..]);
            ReadOnlySpan<Vector128<float>> gainPairs = MemoryMarshal.Cast<Complex32, Vector128<float>>(gains[first..]);
            for (int at = 0; at < pairs.Length; at++)
                sumPairs[at] += Multiply(gainPairs[at], pairs[at]);
            if (signal.Length % 2 == 0)
                continue;
            int last = first + signal.Length - 1;
            sums[last] = (Complex32)(sums[last] + (Complex)gains[last] * signal[^1]);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Vector128<float> Multiply(Vector128<float> left, Vector128<float> right)
    {
        Vector128<float> turned = Vector128.Shuffle(right, Vector128.Create(1, 0, 3, 2)) * Vector128.Create(-1f, 1, -1, 1);
        return Vector128.Shuffle(left, Vector128.Create(0, 0, 2, 2)) * right
            + Vector128.Shuffle(left, Vector128.Create(1, 1, 3, 3)) * turned;
    }
}
