using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Nocsi.Kernels;

/// <summary>
/// The inner loops of the Gram kernel. For samples <c>a + jb</c> and <c>c + jd</c>, <c>K = Re G + Im G</c> sums
/// <c>a (c - d) + b (c + d)</c>. So the kernel is one real matrix product: as few multiplications as a triangle of G would take,
/// but rectangular, and on the samples as they lie. A tile of four slots by up to three vectors stays in registers.
/// </summary>
internal sealed unsafe class GramTiles<TVector, T>
    where TVector : unmanaged, ISimd<TVector, T>
    where T : unmanaged, System.Numerics.IFloatingPointIeee754<T>
{
    /// <summary>
    /// This many antennas keep a panel in the first cache, and keep the rounding bound from growing with the array.
    /// </summary>
    public const int MaxAntennas = 128;

    private const int TileSlots = 4, TileVectors = 3, CacheLine = 64;

    private readonly int slots;

    // Up to three vectors of (c - d, c + d) from each antenna.
    private readonly AlignedArray<TVector> panel = new(MaxAntennas * TileVectors), tile = new(TileSlots * TileVectors);
    private readonly AlignedArray<T> signs = new(2), tail = new(2 * TileVectors * TVector.Count);
    private T* end;
    private byte* ahead;
    private nint prefetchStep;

    public GramTiles(int slots)
    {
        this.slots = slots;
        (signs[0], signs[1]) = (-T.One, T.One);
    }

    private interface ITileWidth
    {
        static abstract int Vectors { get; }
    }

    /// <summary>
    /// Sets or adds to <paramref name="gram"/> the product of these antennas, and prefetches as many from
    /// <paramref name="next"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Multiply(T* samples, int antennas, GramMatrix<T> gram, bool add, byte* next)
    {
        Assume.That(antennas is > 0 and <= MaxAntennas && gram.Stride >= 2 * slots);

        // A vector may run on into the next row, whose columns nobody reads.
        // It must not run past the samples, so their end is read from a copy.
        end = samples + antennas * 2 * slots;
        int copied = Math.Min(antennas * 2 * slots, TileVectors * TVector.Count);
        Unsafe.CopyBlockUnaligned(tail.Start + TileVectors * TVector.Count - copied, end - copied, (uint)(copied * sizeof(T)));

        int rowVectors = (2 * slots + TVector.Count - 1) / TVector.Count, strips = (slots + TileSlots - 1) / TileSlots;
        ahead = next;
        prefetchStep = Math.Min((2 * slots * sizeof(T) + strips - 1) / strips, CacheLine);
        for (int first = 0, vectors; first < rowVectors; first += vectors, prefetchStep = 0)
        {
            // Four vectors go as two and two, since a tile of one has too few sums to keep the multipliers busy.
            vectors = rowVectors - first == 4 ? 2 : Math.Min(TileVectors, rowVectors - first);
            for (int slot = 0; slot < slots; slot += TileSlots, ahead += antennas * prefetchStep)
            {
                if (vectors == 3)
                    Accumulate<Three>(samples, slot, first * TVector.Count);
                else if (vectors == 2)
                    Accumulate<Two>(samples, slot, first * TVector.Count);
                else
                    Accumulate<One>(samples, slot, first * TVector.Count);

                for (int at = 0; at < TileSlots; at++)
                {
                    TVector* output = (TVector*)gram.Row(slot + at) + first, sums = tile.Start + at * TileVectors;
                    for (int vector = 0; vector < vectors; vector++)
                        output[vector] = sums[vector] + TVector.SwapPairs(sums[vector]) + (add ? output[vector] : default);
                }
            }
        }
    }

    /// <summary>
    /// Sums one tile over the antennas. The first tile of a panel also fills the panel, for the others to read.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Accumulate<TWidth>(T* samples, int slot, nint firstPart)
        where TWidth : struct, ITileWidth
    {
        // Past the last slot, a tile repeats it.
        nint length = 2 * slots, last = length - 2 - 2 * slot, step = prefetchStep;
        nint second = Math.Min(2, last), third = Math.Min(4, last), fourth = Math.Min(6, last);
        Sums sums0 = default, sums1 = default, sums2 = default, sums3 = default;
        TVector alternating = TVector.SplatPair(signs.Start), a, b = default, c = default;
        TVector* column = panel.Start;
        byte* prefetch = ahead;
        for (T* row = samples + 2 * slot; row < end; row += length, column += TWidth.Vectors, prefetch += step)
        {
            if (Sse.IsSupported)
                Sse.Prefetch1(prefetch);
            if (slot == 0)
            {
                var source = (TVector*)(row + firstPart);
                if (source + TWidth.Vectors > end)
                    source = (TVector*)((byte*)tail.Start + TileVectors * sizeof(TVector) - ((byte*)end - (byte*)source));
                column[0] = a = TVector.AddProduct(source[0], alternating, TVector.SwapPairs(source[0]));
                if (TWidth.Vectors > 1)
                    column[1] = b = TVector.AddProduct(source[1], alternating, TVector.SwapPairs(source[1]));
                if (TWidth.Vectors > 2)
                    column[2] = c = TVector.AddProduct(source[2], alternating, TVector.SwapPairs(source[2]));
            }
            else
            {
                a = column[0];
                b = TWidth.Vectors > 1 ? column[1] : b;
                c = TWidth.Vectors > 2 ? column[2] : c;
            }

            sums0.Add<TWidth>(TVector.SplatPair(row), a, b, c);
            sums1.Add<TWidth>(TVector.SplatPair(row + second), a, b, c);
            sums2.Add<TWidth>(TVector.SplatPair(row + third), a, b, c);
            sums3.Add<TWidth>(TVector.SplatPair(row + fourth), a, b, c);
        }

        var spilled = (Sums*)tile.Start;
        (spilled[0], spilled[1], spilled[2], spilled[3]) = (sums0, sums1, sums2, sums3);
    }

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

    private struct Sums
    {
        private TVector first, second, third;

        [MethodImpl(Jit.Inline)]
        public void Add<TWidth>(TVector factor, TVector a, TVector b, TVector c)
            where TWidth : struct, ITileWidth
        {
            TVector.Accumulate(ref first, factor, a);
            if (TWidth.Vectors > 1)
                TVector.Accumulate(ref second, factor, b);
            if (TWidth.Vectors > 2)
                TVector.Accumulate(ref third, factor, c);
        }
    }
}
