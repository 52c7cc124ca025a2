using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Kernels;

namespace Nocsi.Tests.Kernels;

/// <summary>The kernels of one vector width, behind plain arrays.</summary>
internal interface IKernels
{
    (SplitMatrix Gram, double Scale, double Uncertainty) Gram(Matrix<Complex> samples, bool doubleSamples, bool doubleKernel);

    (Complex[] Sums, double Energy) Correlate(Matrix<Complex> samples, bool doubleSamples, Complex[] symbols, int exponent);

    SplitMatrix? Cholesky(double shift, SplitMatrix gram);

    (double Largest, double Second, Complex[] Top) Spectrum(SplitMatrix gram, double trace);

    (IConfirmable Gram, double Error) WeightedGram(Matrix<Complex> columns, float[] weights);
}

internal sealed unsafe class KernelChecks<TSingle, TDouble> : IKernels
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    // The kernels work through pointers, so their owners must outlive each call.
    private readonly List<object> owners = [];

    public (SplitMatrix Gram, double Scale, double Uncertainty) Gram(
        Matrix<Complex> samples, bool doubleSamples, bool doubleKernel) =>
        WithBlock(samples, doubleSamples, block => doubleKernel ? Gram<TDouble, double>(block) : Gram<TSingle, float>(block));

    public (Complex[] Sums, double Energy) Correlate(
        Matrix<Complex> samples, bool doubleSamples, Complex[] symbols, int exponent) =>
        WithBlock(samples, doubleSamples, block =>
        {
            var sums = new Complex[block.Antennas];
            fixed (Complex* output = sums)
                return (sums, Keep(new Correlator<TDouble>(block.Slots)).Correlate(block, symbols, exponent, output));
        });

    public SplitMatrix? Cholesky(double shift, SplitMatrix gram)
    {
        SplitMatrix factor = Keep(new SplitMatrix(gram.Rows, gram.Rows + 1));
        return LinearAlgebra<TDouble>.TryCholesky(shift, -1, gram, factor, scratch: factor.Column(gram.Rows)) ? factor : null;
    }

    public (double Largest, double Second, Complex[] Top) Spectrum(SplitMatrix gram, double trace)
    {
        Lanczos<TDouble> spectrum = Keep(new Lanczos<TDouble>(gram.Rows, maxSteps: 24));
        spectrum.Run(gram, trace);
        return (spectrum.Largest, spectrum.Second, [.. Enumerable.Range(0, gram.Rows).Select(row => spectrum.Top[row])]);
    }

    public (IConfirmable Gram, double Error) WeightedGram(Matrix<Complex> columns, float[] weights)
    {
        int stride = AlignedArray<float>.Stride(columns.RowCount);
        float[] parts = new float[2 * stride * columns.ColumnCount], padded = [.. weights, .. new float[stride]];
        foreach ((int row, int column, Complex entry) in columns.EnumerateIndexed())
        {
            parts[2 * column * stride + row] = (float)entry.Real;
            parts[(2 * column + 1) * stride + row] = (float)entry.Imaginary;
        }

        SingleHermitian<TSingle> gram = Keep(new SingleHermitian<TSingle>(columns.ColumnCount));
        fixed (float* start = parts, diagonal = padded)
        {
            return (gram, Keep(new ColumnGram<TSingle>(columns.RowCount)).Compute(
                new SplitColumns<float>(start, stride, columns.RowCount), scale: 0.5f, diagonal, gram.Entries, null, 0));
        }
    }

    /// <summary>NaN follows the samples, so a kernel that uses anything past them shows it.</summary>
    private static TResult WithBlock<TResult>(Matrix<Complex> samples, bool doubleSamples, Func<SampleBlock, TResult> use)
    {
        Complex[] wide = [.. samples.ToRowMajorArray(), .. Enumerable.Repeat(Complex.NaN, 32)];
        Complex32[] narrow = [.. wide.Select(sample => (Complex32)sample)];
        fixed (void* wideStart = wide, narrowStart = narrow)
        {
            return use(
                new SampleBlock(doubleSamples ? wideStart : narrowStart, doubleSamples, samples.RowCount, samples.ColumnCount));
        }
    }

    private (SplitMatrix, double, double) Gram<TVector, T>(SampleBlock block)
        where TVector : unmanaged, ISimd<TVector, T>
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        GramKernel<TVector, T> kernel = Keep(new GramKernel<TVector, T>(block.Slots));
        GramMatrix<T> packed = Keep(kernel.NewMatrix());
        kernel.Compute(block, 0, packed);
        SplitMatrix gram = Keep(new SplitMatrix(block.Slots, block.Slots));
        packed.ExpandTo(gram, [.. Enumerable.Range(0, block.Slots)]);
        return (gram, packed.SampleScale, packed.Uncertainty);
    }

    private T Keep<T>(T owner)
        where T : class
    {
        owners.Add(owner);
        return owner;
    }
}
