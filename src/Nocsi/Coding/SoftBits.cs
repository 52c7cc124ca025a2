using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// Converts between a detector's LLRs, which are <c>ln P(1)/P(0)</c> of scrambled bits, and the decoder's <see cref="ByteLlr"/>.
/// </summary>
internal static class SoftBits
{
    private const float MaxLlr = (float)ByteLlr.MaxChannel / ByteLlr.StepsPerUnit;

    // A sum with 1.5 * 2^23 is rounded to a whole number, which its lowest bits then hold.
    private const float Rounder = 3 << 22;

    private static int Lanes => Vector<sbyte>.Count;

    /// <summary>Rounds and descrambles LLRs, and adds them to what other copies of the same bits have said.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Accumulate(ReadOnlySpan<float> llr, ReadOnlySpan<byte> scrambling, Span<sbyte> sums)
    {
        ReadOnlySpan<Vector<byte>> flips = MemoryMarshal.Cast<byte, Vector<byte>>(scrambling[..llr.Length]);
        Span<Vector<sbyte>> totals = MemoryMarshal.Cast<sbyte, Vector<sbyte>>(sums[..llr.Length]);
        var most = new Vector<sbyte>(ByteLlr.MaxChannel);
        for (int at = 0; at < totals.Length; at++)
        {
            Vector<sbyte> steps = Descramble(Steps(llr.Slice(at * Lanes, Lanes)), flips[at]);
            totals[at] = Vector.Clamp(Vector.AddSaturate(totals[at], steps), -most, most);
        }

        for (int at = totals.Length * Lanes; at < llr.Length; at++)
        {
            int sum = sums[at] + (2 * scrambling[at] - 1) * Steps(llr[at]);
            sums[at] = (sbyte)Vector.Clamp(new Vector<sbyte>((sbyte)sum), -most, most)[0];
        }
    }

    /// <summary>What the decoder believes of each bit, less what the detector told it, in the detector's terms.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Extrinsic(
        ReadOnlySpan<sbyte> beliefs, ReadOnlySpan<float> llr, ReadOnlySpan<byte> scrambling, Span<float> extrinsic)
    {
        const float Step = 1f / ByteLlr.StepsPerUnit;
        int at = 0, quarter = Vector<float>.Count;
        for (; at <= llr.Length - Lanes; at += Lanes)
        {
            Vector<sbyte> believed = Vector.Max(new Vector<sbyte>(beliefs[at..]), new Vector<sbyte>(-sbyte.MaxValue));
            Vector<sbyte> told = Steps(llr.Slice(at, Lanes));
            Vector<sbyte> steps = Vector.SubtractSaturate(Descramble(believed, new(scrambling[at..])), told);
            Vector.Widen(steps, out Vector<short> low, out Vector<short> high);
            (Vector.ConvertToSingle(Vector.WidenLower(low)) * Step).CopyTo(extrinsic[at..]);
            (Vector.ConvertToSingle(Vector.WidenUpper(low)) * Step).CopyTo(extrinsic[(at + quarter)..]);
            (Vector.ConvertToSingle(Vector.WidenLower(high)) * Step).CopyTo(extrinsic[(at + 2 * quarter)..]);
            (Vector.ConvertToSingle(Vector.WidenUpper(high)) * Step).CopyTo(extrinsic[(at + 3 * quarter)..]);
        }

        for (; at < llr.Length; at++)
        {
            int believed = Math.Max((int)beliefs[at], -sbyte.MaxValue);
            extrinsic[at] = sbyte.CreateSaturating((2 * scrambling[at] - 1) * believed - Steps(llr[at])) * Step;
        }
    }

    /// <summary>The log-likelihood ratio of an expected bit over a random one, from an LLR that counts it as 1.</summary>
    public static float Support(float llr) => MathF.Log(2 / (1 + MathF.Exp(-Math.Max(llr, -MaxLlr))));

    /// <summary>The two sides count opposite bits as positive, so it is the unscrambled bits that change sign.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector<sbyte> Descramble(Vector<sbyte> steps, Vector<byte> scrambling)
    {
        Vector<sbyte> negated = Vector.AsVectorSByte(scrambling) - Vector<sbyte>.One;
        return (steps ^ negated) - negated;
    }

    [MethodImpl(Jit.Inline)]
    private static sbyte Steps(float llr) => (sbyte)Rounded(new Vector<float>(llr))[0];

    [MethodImpl(Jit.Inline)]
    private static Vector<sbyte> Steps(ReadOnlySpan<float> llr)
    {
        ReadOnlySpan<Vector<float>> four = MemoryMarshal.Cast<float, Vector<float>>(llr);
        return Vector.Narrow(
            Vector.Narrow(Rounded(four[0]), Rounded(four[1])), Vector.Narrow(Rounded(four[2]), Rounded(four[3])));
    }

    [MethodImpl(Jit.Inline)]
    private static Vector<int> Rounded(Vector<float> llr) => Vector.AsVectorInt32(Vector.MultiplyAddEstimate(
        Vector.ClampNative(llr, new(-MaxLlr), new(MaxLlr)), new Vector<float>(ByteLlr.StepsPerUnit), new Vector<float>(Rounder)));
}
