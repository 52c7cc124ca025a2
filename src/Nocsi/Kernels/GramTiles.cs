using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Nocsi.Kernels;

/// <summary>
/// The inner loops of the Gram kernel. A tile is four slots by one to three vectors, and stays in registers while the antennas pass.
/// Samples are read as they lie, interleaved: the parts are sorted into complex products once per tile, not once per antenna.
/// </summary>
internal static unsafe class GramTiles<TVector, T>
    where TVector : unmanaged, ISimd<TVector, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int TileSlots = 4;

    private interface ITileWidth
    {
        static abstract int Vectors { get; }
    }

    /// <summary>Rows shorter than this many real numbers must be padded.</summary>
    public static int MinRowLength => Math.Max(2 * TileSlots, TVector.Count);

    // Only AVX-512 has the 24 registers for sums that the widest tile needs.
    private static int MaxVectors => sizeof(TVector) == 64 ? 3 : 1;

    /// <summary>Overwrites the lower triangle of <paramref name="gram"/>, and prefetches the samples that follow these.</summary>
    /// <param name="samples"><paramref name="antennas"/> rows of <paramref name="length"/> real numbers.</param>
    /// <param name="antennas">The number of rows.</param>
    /// <param name="length">Even, and at least <see cref="MinRowLength"/>.</param>
    /// <param name="gram">With room for <c>length / 2</c> slots.</param>
    [MethodImpl(Jit.Hot)]
    public static void Multiply(T* samples, int antennas, int length, GramMatrix<T> gram)
    {
        int strips = (length + 2 * TileSlots - 1) / (2 * TileSlots);
        int prefetchStep = Math.Min((length * sizeof(T) + strips - 1) / strips, 64);
        byte* ahead = (byte*)(samples + antennas * length), aheadEnd = ahead + antennas * length * sizeof(T);

        // The last strip and the last vector of a row step back to end with the row, and so write some entries twice.
        for (int strip = 0; strip < strips; strip++)
        {
            int part = Math.Min(strip * 2 * TileSlots, length - 2 * TileSlots);
            for (int column = 0; column < part + 2 * TileSlots;)
            {
                int vectors = Math.Min(MaxVectors, (part + 2 * TileSlots - column + TVector.Count - 1) / TVector.Count);
                int last = Math.Min(column + (vectors - 1) * TVector.Count, length - TVector.Count);
                int step = ahead < aheadEnd ? prefetchStep : 0;
                var tile = new Tile(samples, antennas, length, part, column, last, ahead, step);
                if (vectors == 1)
                    Accumulate<One>(tile, gram);
                else if (vectors == 2)
                    Accumulate<Two>(tile, gram);
                else
                    Accumulate<Three>(tile, gram);
                ahead += step * antennas;
                column += vectors * TVector.Count;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void Accumulate<TWidth>(in Tile tile, GramMatrix<T> gram)
        where TWidth : struct, ITileWidth
    {
        Sums re0 = default, im0 = default, re1 = default, im1 = default, re2 = default, im2 = default, re3 = default, im3 = default;
        nint length = tile.Length, first = tile.First - tile.Part, last = tile.Last - tile.Part, step = tile.PrefetchStep;
        byte* ahead = tile.Ahead;
        for (T* row = tile.Samples + tile.Part, end = row + tile.Antennas * length; row < end; row += length, ahead += step)
        {
            if (Sse.IsSupported)
                Sse.Prefetch1(ahead);
            TVector a = *(TVector*)(row + last);
            TVector b = TWidth.Vectors > 1 ? *(TVector*)(row + first) : default;
            TVector c = TWidth.Vectors > 2 ? *(TVector*)(row + first + TVector.Count) : default;
            re0.Add<TWidth>(TVector.Splat(row[0]), a, b, c);
            im0.Add<TWidth>(TVector.Splat(row[1]), a, b, c);
            re1.Add<TWidth>(TVector.Splat(row[2]), a, b, c);
            im1.Add<TWidth>(TVector.Splat(row[3]), a, b, c);
            re2.Add<TWidth>(TVector.Splat(row[4]), a, b, c);
            im2.Add<TWidth>(TVector.Splat(row[5]), a, b, c);
            re3.Add<TWidth>(TVector.Splat(row[6]), a, b, c);
            im3.Add<TWidth>(TVector.Splat(row[7]), a, b, c);
        }

        T* output = gram.Row(tile.Part / 2) + tile.Part;
        TVector signs = Alternating();
        Store<TWidth>(re0, im0, signs, output + first, output + last);
        output += gram.Stride;
        Store<TWidth>(re1, im1, signs, output + first, output + last);
        output += gram.Stride;
        Store<TWidth>(re2, im2, signs, output + first, output + last);
        output += gram.Stride;
        Store<TWidth>(re3, im3, signs, output + first, output + last);
    }

    // (a + jb) conj(c + jd) = (ac + bd) + j(bc - ad), from the sums a (c, d) and b (c, d).
    [MethodImpl(Jit.Inline)]
    private static void Store<TWidth>(Sums real, Sums imaginary, TVector signs, T* first, T* last)
        where TWidth : struct, ITileWidth
    {
        *(TVector*)last = TVector.AddProduct(TVector.SwapPairs(imaginary.A), real.A, signs);
        if (TWidth.Vectors > 1)
            *(TVector*)first = TVector.AddProduct(TVector.SwapPairs(imaginary.B), real.B, signs);
        if (TWidth.Vectors > 2)
            ((TVector*)first)[1] = TVector.AddProduct(TVector.SwapPairs(imaginary.C), real.C, signs);
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Alternating() => typeof(T) == typeof(float)
        ? Unsafe.As<float, TVector>(ref Unsafe.AsRef(in AlternatingSigns.Single[0]))
        : Unsafe.As<double, TVector>(ref Unsafe.AsRef(in AlternatingSigns.Double[0]));

    private readonly struct One : ITileWidth
    {
        public static int Vectors => 1;
    }

    private readonly struct Two : ITileWidth
    {
        public static int Vectors => 2;
    }

    private readonly struct Three : ITileWidth
    {
        public static int Vectors => 3;
    }

    /// <summary>Where a tile lies: the real number at which its slots start, and those at which its first and last vectors do.</summary>
    [method: MethodImpl(Jit.Inline)]
    private readonly struct Tile(T* samples, int antennas, int length, int part, int first, int last, byte* ahead, int prefetchStep)
    {
        public readonly T* Samples = samples;
        public readonly byte* Ahead = ahead;
        public readonly int Antennas = antennas, Length = length, Part = part, First = first, Last = last, PrefetchStep = prefetchStep;
    }

    private struct Sums
    {
        public TVector A, B, C;

        [MethodImpl(Jit.Inline)]
        public void Add<TWidth>(TVector factor, TVector a, TVector b, TVector c)
            where TWidth : struct, ITileWidth
        {
            A = TVector.AddProduct(A, factor, a);
            if (TWidth.Vectors > 1)
                B = TVector.AddProduct(B, factor, b);
            if (TWidth.Vectors > 2)
                C = TVector.AddProduct(C, factor, c);
        }
    }
}

file static class AlternatingSigns
{
    public static ReadOnlySpan<float> Single => [1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1];

    public static ReadOnlySpan<double> Double => [1, -1, 1, -1, 1, -1, 1, -1];
}
