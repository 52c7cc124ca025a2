using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// The random numbers of one block. They follow from its key alone, and not from the vector width, so any thread or machine
/// draws the same block.
/// </summary>
// Stored runs resume on these numbers: changing them needs a new version of RunRecord.
public sealed class BlockRandom
{
    // Normal numbers come in groups of this many pairs, which every vector width divides.
    private const int GroupPairs = 16;
    private const ulong GoldenStep = 0x9E3779B97F4A7C15;

    private readonly float[] spare = new float[2 * GroupPairs];
    private readonly uint[] bits = new uint[16 * GroupPairs];
    private ulong key;
    private ulong scalarState;
    private uint pairsDrawn;
    private int sparesUsed;

    internal BlockRandom()
    {
    }

    /// <summary>Folds one more number into a key.</summary>
    [MethodImpl(Jit.Inline)]
    internal static ulong Combine(ulong key, long part) => Mix(Mix(key + GoldenStep) + GoldenStep * (ulong)part);

    [MethodImpl(Jit.Inline)]
    internal void Start(ulong blockKey) => (key, scalarState, pairsDrawn, sparesUsed) = (blockKey, blockKey, 0, spare.Length);

    /// <summary>A whole number from 0 to <paramref name="count"/> - 1.</summary>
    [MethodImpl(Jit.Inline)]
    public int NextIndex(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>A number in [0, 1).</summary>
    [MethodImpl(Jit.Inline)]
    public double NextUniform() => (long)(NextBits() >> 11) * (1.0 / (1L << 53));

    /// <summary>A real normal number of unit variance.</summary>
    [MethodImpl(Jit.Inline)]
    public double NextNormal()
    {
        if (sparesUsed == spare.Length)
        {
            FillGroups(spare, 1.41421356f);
            sparesUsed = 0;
        }

        return spare[sparesUsed++];
    }

    /// <summary>A circular complex normal number of unit variance.</summary>
    public Complex NextComplexNormal() => new Complex(NextNormal(), NextNormal()) * Math.Sqrt(0.5);

    /// <summary>The energy of <paramref name="terms"/> complex normal numbers, by Marsaglia and Tsang's gamma method.</summary>
    [MethodImpl(Jit.Hot)]
    internal double NextEnergy(int terms)
    {
        if (terms == 0)
            return 0;
        double mode = terms - 1.0 / 3, spread = 1 / Math.Sqrt(9 * mode);
        while (true)
        {
            double normal = NextNormal(), root = 1 + spread * normal, cube = root * root * root;
            double uniform = NextUniform(), square = normal * normal;
            bool squeezed = uniform < 1 - 0.0331 * square * square;
            if (cube > 0 && (squeezed || Math.Log(uniform) < square / 2 + mode * (1 - cube + Math.Log(cube))))
                return mode * cube;
        }
    }

    internal void FillBytes(Span<byte> bytes)
    {
        for (int at = 0; at < bytes.Length; at++)
            bytes[at] = (byte)NextBits();
    }

    /// <summary>Fills with 0 and 1.</summary>
    internal void FillBits(Span<byte> values)
    {
        for (int at = 0; at < values.Length; at++)
            values[at] = (byte)(NextBits() & 1);
    }

    /// <summary>Fills with complex normal numbers of variance <paramref name="deviation"/> squared.</summary>
    [MethodImpl(Jit.Hot)]
    internal void FillNormal(Span<Complex32> values, float deviation)
    {
        Span<float> parts = MemoryMarshal.Cast<Complex32, float>(values);
        int inGroups = parts.Length - parts.Length % spare.Length;
        for (int at = 0; at < inGroups; at += bits.Length)
            FillGroups(parts[at..Math.Min(at + bits.Length, inGroups)], deviation);
        if (inGroups == parts.Length)
            return;

        FillGroups(spare, deviation);
        spare.AsSpan(0, parts.Length - inGroups).CopyTo(parts[inGroups..]);
        sparesUsed = spare.Length;
    }

    // The finaliser of SplitMix64.
    [MethodImpl(Jit.Inline)]
    private static ulong Mix(ulong value)
    {
        value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
        value = (value ^ value >> 27) * 0x94D049BB133111EB;
        return value ^ value >> 31;
    }

    // Where a pair's first number lies. Its second lies half a group further on.
    [MethodImpl(Jit.Inline)]
    private static int Place(int pair) => pair + (pair & -GroupPairs);

    [MethodImpl(Jit.Inline)]
    private ulong NextBits() => Mix(scalarState += GoldenStep);

    // Two short loops, where one long one would leave the processor waiting on its chain of results.
    [MethodImpl(Jit.Hot)]
    private void FillGroups(Span<float> parts, float deviation)
    {
        DrawBits(parts.Length / 2);
        for (int pair = 0; pair < parts.Length / 2; pair += Vector<float>.Count)
        {
            int at = Place(pair);
            BoxMuller.Transform(new(bits, at), new(bits, at + GroupPairs), out Vector<float> first, out Vector<float> second);
            (first * deviation).CopyTo(parts[at..]);
            (second * deviation).CopyTo(parts[(at + GroupPairs)..]);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void DrawBits(int pairs)
    {
        var generator = new Threefry(key);
        for (int pair = 0; pair < pairs; pair += Vector<uint>.Count)
        {
            Vector<uint> first = Vector<uint>.Indices + new Vector<uint>(pairsDrawn + (uint)pair), second = Vector<uint>.Zero;
            generator.Scramble(ref first, ref second);
            first.CopyTo(bits, Place(pair));
            second.CopyTo(bits, Place(pair) + GroupPairs);
        }

        pairsDrawn += (uint)pairs;
    }
}
