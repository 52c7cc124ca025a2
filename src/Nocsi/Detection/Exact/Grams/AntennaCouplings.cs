using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The couplings of moves, from the samples. A move adds <c>z = conj(Y[layer]) step</c> to <c>Y^H x</c>, and two moves couple by
/// the real inner product of their z. Those are summed in single precision, with the steps scaled into its range.
/// </summary>
internal sealed unsafe class AntennaCouplings<TSingle, TDouble>(AntennaSamples<TDouble> samples, int antennas, int capacity)
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private readonly UpperTriangle<TSingle, float> sums = new(capacity);
    private readonly AlignedArray<(int Layer, float Real, float Imaginary)> steps = new(capacity);

    /// <inheritdoc cref="BlockGram{TVector}.AddCouplings"/>
    [MethodImpl(Jit.Hot)]
    public double AddTo(ReadOnlySpan<Move> moves, UpperTriangle<TDouble, double> couplings)
    {
        int count = moves.Length;
        double largest = double.Epsilon;
        foreach (ref readonly Move move in moves)
            largest = double.MaxNative(largest, move.Step.Energy());
        double scale = Math.Sqrt(samples.EntryScale) / Math.Sqrt(largest);
        for (int at = 0; at < count; at++)
            steps[at] = (moves[at].Layer, (float)(moves[at].Step.Real * scale), (float)(moves[at].Step.Imaginary * scale));

        sums.Reset(count);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            SplitColumns<float> term = sums.NextTerm(weight: 1);
            float* real = samples.Y.Real(antenna), imaginary = samples.Y.Imaginary(antenna);
            (int Layer, float Real, float Imaginary)* step = steps.Start;
            for (nint at = 0; at < count; at++, step++)
            {
                float a = real[step->Layer], b = imaginary[step->Layer];
                term.Set(at, a * step->Real + b * step->Imaginary, a * step->Imaginary - b * step->Real);
            }
        }

        sums.AddTerms(weight: 1);
        for (int at = 0; at < count; at++)
        {
            float* source = sums.Row(at);
            double* row = couplings.Row(at);
            for (int column = at & -TDouble.Count; column < count; column += TDouble.Count)
                *(TDouble*)(row + column) -= TDouble.LoadWidened(source + column) * TDouble.Splat(largest);
        }

        // An entry errs by a share of |z_i| |z_j|, and (sum of |z|)^2 is at most the number of moves times the sum of |z|^2.
        return count * Rounding.OfProducts(2 * antennas, Rounding.Single);
    }
}
