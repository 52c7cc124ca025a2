using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// A block's samples as the matrix Y, with a row for each layer and a column for each antenna. It is stored in single precision,
/// which halves what a product must read, and is summed in double.
/// </summary>
internal sealed unsafe class AntennaSamples<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly int layers, antennas;
    private readonly AlignedArray<float> parts;

    public AntennaSamples(int layers, int antennas)
    {
        (this.layers, this.antennas) = (layers, antennas);
        int stride = AlignedArray<float>.Stride(layers);
        parts = new AlignedArray<float>(2 * stride * antennas);
        Y = new SplitColumns<float>(parts.Start, stride, layers);
    }

    public SplitColumns<float> Y { get; }

    /// <summary>The power of two that takes products of two entries of Y to the searches' units.</summary>
    public double EntryScale { get; private set; }

    /// <summary>Two to this power takes the block's own samples there.</summary>
    public int Exponent { get; private set; }

    public Complex this[int layer, int antenna]
    {
        [MethodImpl(Jit.Inline)]
        get => new(Y.Real(antenna)[layer], Y.Imaginary(antenna)[layer]);
    }

    /// <summary>Writes each layer's energy and returns their sum, in the searches' units. A bad sample throws.</summary>
    [MethodImpl(Jit.Hot)]
    public double Load(in SampleBlock block, int number, SlotOrder order, double* energies)
    {
        Assume.That(block.Slots == layers && block.Antennas * (order.IsReal ? 2 : 1) <= antennas);
        int exponent = 0;
        double energy = Copy(block, order, exponent, energies);
        if (!Rounding.IsSafeInSingle(energy))
        {
            exponent = block.CheckedExponent(number);
            energy = Copy(block, order, exponent, energies);
        }

        int further = energy > 0 ? Rounding.ExactExponent(energy) : 0;
        (EntryScale, Exponent) = (Rounding.PowerOfTwo(2 * further), exponent + further);
        for (int at = 0; at < layers; at += TVector.Count)
            *(TVector*)(energies + at) *= TVector.Splat(EntryScale);
        return energy * EntryScale;
    }

    /// <summary>One entry of <c>Y^H x</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public Complex Correlate(int antenna, SplitVector x)
    {
        float* real = Y.Real(antenna), imaginary = Y.Imaginary(antenna);
        TVector ac = default, bd = default, ad = default, bc = default;
        for (nint at = 0; at < layers; at += TVector.Count)
        {
            TVector a = TVector.LoadWidened(real + at), b = TVector.LoadWidened(imaginary + at);
            TVector c = *(TVector*)(x.Real + at), d = *(TVector*)(x.Imaginary + at);
            TVector.Accumulate(ref ac, a, c);
            TVector.Accumulate(ref bd, b, d);
            TVector.Accumulate(ref ad, a, d);
            TVector.Accumulate(ref bc, b, c);
        }

        return new Complex(TVector.Sum(ac + bd), TVector.Sum(ad - bc));
    }

    /// <summary>Adds what a step in one layer adds to <c>Y^H x</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddLayer(int layer, Complex step, SplitVector sum)
    {
        (double c, double d) = (step.Real, step.Imaginary);
        float* entry = Y.Real(0) + layer;
        for (nint antenna = 0, count = antennas, stride = Y.Stride; antenna < count; antenna++, entry += 2 * stride)
        {
            double a = entry[0], b = entry[stride];
            sum.Real[antenna] += a * c + b * d;
            sum.Imaginary[antenna] += a * d - b * c;
        }
    }

    /// <summary><c>output = Y weights</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public void Combine(SplitVector weights, SplitVector output)
    {
        output.Clear();
        Columns<TVector, double>.Add(Y, weights.AsColumn(antennas), antennas, firstRow: 0, output.AsColumn(layers));
    }

    [MethodImpl(Jit.Hot)]
    private double Copy(in SampleBlock block, SlotOrder order, int exponent, double* energies)
    {
        new Span<double>(energies, layers).Clear();
        for (int antenna = 0; antenna < block.Antennas; antenna++)
        {
            float* real = Y.Real(antenna), imaginary = Y.Imaginary(antenna);
            if (block.IsDouble)
                Split((double*)block.Start + 2 * antenna * layers, order, exponent, real, imaginary);
            else
                Split((float*)block.Start + 2 * antenna * layers, order, exponent, real, imaginary);
            for (nint at = 0; at < layers; at += TVector.Count)
            {
                TVector a = TVector.LoadWidened(real + at), b = TVector.LoadWidened(imaginary + at);
                *(TVector*)(energies + at) += TVector.AddProduct(a * a, b, b);
            }
        }

        // Real sequences see only Re G, in which an antenna's real and imaginary parts act as two antennas.
        for (int spare = block.Antennas; spare < antennas; spare++)
        {
            new Span<float>(Y.Real(spare), 2 * (int)Y.Stride).Clear();
            if (!order.IsReal)
                continue;
            var twin = new Span<float>(Y.Imaginary(spare - block.Antennas), layers);
            twin.CopyTo(new Span<float>(Y.Real(spare), layers));
            twin.Clear();
        }

        TVector total = default;
        for (int at = 0; at < layers; at += TVector.Count)
            total += *(TVector*)(energies + at);
        return TVector.Sum(total);
    }

    [MethodImpl(Jit.Hot)]
    private static void Split<T>(T* row, SlotOrder order, int exponent, float* real, float* imaginary)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<int> slots = order.Slots;
        (double scale, double rest) = Rounding.Halves(exponent);
        int run = Vector<float>.Count, rising = exponent == 0 ? order.DataLayers : 0;
        for (int at = 0; at < slots.Length;)
        {
            // The data slots rise, so a run of neighbours shows by its ends.
            T* sample = row + 2 * slots[at];
            if (at + run <= rising && slots[at + run - 1] == slots[at] + run - 1)
            {
                // Seen as one 64-bit number, a sample has its real part in the low half.
                Vector<ulong> first = Pairs(sample), second = Pairs(sample + run);
                Vector.Narrow(first, second).Store((uint*)real + at);
                Vector.Narrow(first >>> 32, second >>> 32).Store((uint*)imaginary + at);
                at += run;
            }
            else
            {
                real[at] = (float)(double.CreateTruncating(sample[0]) * scale * rest);
                imaginary[at++] = (float)(double.CreateTruncating(sample[1]) * scale * rest);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static Vector<ulong> Pairs<T>(T* parts)
        where T : unmanaged => typeof(T) == typeof(float)
        ? *(Vector<ulong>*)parts
        : Vector.Narrow(((Vector<double>*)parts)[0], ((Vector<double>*)parts)[1]).As<float, ulong>();
}
