using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// The most that a candidate can explain, given one sequence <c>s</c>: the share of <c>s</c>, and for each other user an
/// eigenvalue of the Gram matrix with <c>s</c> projected out. Those lie between the old eigenvalues <c>l</c>, where
/// <c>sum |v^H s|^2 / (l - x)</c> rises through zero, so bisection bounds them without a new decomposition.
/// </summary>
internal sealed unsafe class Interlacing<TVector>(UsersBlock<TVector> block, Spectrum<TVector> spectrum, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // This many halvings for each eigenvalue settle all but the closest calls, which are let through.
    private const int Halvings = 8;

    private readonly int layers = block.Layers, others = block.Users - 1;
    private readonly SplitMatrix adjoint = new(block.Layers, block.Layers), coordinates = new(block.Layers, 1);
    private readonly AlignedArray<double> values = new(block.Layers), shares = new(block.Layers);
    private readonly double[] low = new double[block.Users], high = new double[block.Users];
    private double margin;

    /// <summary>Turns to the spectrum of a new block.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load()
    {
        for (int index = 0; index < layers; index++)
        {
            values[index] = spectrum[index];
            for (int layer = 0; layer < layers; layer++)
                adjoint[index, layer] = index < spectrum.Count ? spectrum.Vector(index)[layer].Conjugate() : Complex.Zero;
        }

        // The shares err by a few skews in all. So they are exact for a sequence whose angle to s is the root of that.
        margin = block.Users * (spectrum.Error + 16 * Math.Sqrt(spectrum.Skew) * spectrum[0]);
    }

    /// <summary>Whether a candidate with this sequence may have an objective above <paramref name="threshold"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public bool MayReach(SplitVector sequence, double threshold)
    {
        double needed = threshold - margin - FindShares(sequence);
        for (int other = 0; other < others; other++)
            (low[other], high[other]) = (values[other + 1], values[other]);
        for (int step = 0; step < Halvings * others; step++)
        {
            (double least, double most, int widest) = (0, 0, 0);
            for (int other = 0; other < others; other++)
            {
                (least, most) = (least + low[other], most + high[other]);
                widest = high[other] - low[other] > high[widest] - low[widest] ? other : widest;
            }

            if (most < needed)
                return false;
            if (least >= needed || high[widest] - low[widest] <= margin)
                break;

            // With one other user, a single test at what is needed settles it.
            double middle = others == 1 && step == 0 ? needed - margin : 0.5 * (low[widest] + high[widest]);
            (middle > low[widest] && Secular(middle) > 0 ? ref high[widest] : ref low[widest]) = middle;
        }

        return true;
    }

    /// <summary>Splits the sequence's energy among the eigenvectors, and returns <c>s^H G s / |s|^2</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private double FindShares(SplitVector sequence)
    {
        budget.Charge(3 * WorkBudget.OfProduct(layers, layers));
        SplitVector along = coordinates.Column(0);
        LinearAlgebra<TVector>.Multiply(adjoint, sequence, along);
        double scale = 1 / LinearAlgebra<TVector>.Dot(sequence, sequence, layers).Real, explained = 0, rest = 1;
        for (int index = 0; index < layers; index++)
        {
            rest -= shares[index] = along[index].Energy() * scale;
            explained += shares[index] * values[index];
        }

        if (spectrum.Count < layers)
            shares[spectrum.Count] = Math.Max(rest, 0);
        return explained;
    }

    [MethodImpl(Jit.Inline)]
    private double Secular(double at)
    {
        budget.Charge(4 + layers / 4);
        TVector sum = default;
        for (int index = 0; index < layers; index += TVector.Count)
            sum += *(TVector*)(shares.Start + index) / (*(TVector*)(values.Start + index) - TVector.Splat(at));
        return TVector.Sum(sum);
    }
}
