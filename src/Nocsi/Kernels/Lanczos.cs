using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>
/// Estimates the two largest eigenvalues of a Gram matrix, from below, and the top eigenvector.
/// No proof trusts these estimates: each bound built on them is confirmed by a Cholesky factor.
/// </summary>
internal sealed unsafe class Lanczos<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Components grow by at most 1e9 a step. Starting this low, 32 steps neither overflow nor, when squared, underflow.
    private const double LastComponent = 1e-140;

    // A next vector shorter than this share of the mean eigenvalue is rounding: the steps so far span an invariant subspace.
    private const double Breakdown = 1e-6;

    // Laguerre's iteration triples its digits each step. It starts a little clear of the trace, or of the root that it removes.
    private const double RootTolerance = 1e-6, AboveTrace = 1.001, BelowLargest = 1 - 1e-4;
    private const int MaxRootSteps = 30;

    // The phases of a chirp in this angle never repeat.
    private const double GoldenAngle = 2.399963229728653;

    private readonly int size;
    private readonly Dense dense = new();
    private readonly SplitMatrix basis;
    private readonly SplitMatrix vectors;
    private readonly double[] diagonal;
    private readonly double[] offDiagonal;

    public Lanczos(int size, int maxSteps)
    {
        Assume.That(maxSteps <= 32);
        this.size = size;
        diagonal = new double[Math.Min(size, maxSteps)];
        offDiagonal = new double[diagonal.Length];
        basis = new SplitMatrix(size, diagonal.Length + 1);
        vectors = new SplitMatrix(size, 3);

        // A fixed start with no pattern is unlikely to be orthogonal to any eigenvector of a real signal.
        SplitVector seed = Seed;
        for (int row = 0; row < size; row++)
            seed[row] = Complex.FromPolarCoordinates(1 / Math.Sqrt(size), GoldenAngle * row * (row + 3));
    }

    public int MaxSteps => diagonal.Length;

    public double Largest { get; private set; }

    public double Second { get; private set; }

    /// <summary><c>|G v - Largest v|</c>: some eigenvalue lies within this of <see cref="Largest"/>.</summary>
    public double Residual { get; private set; }

    /// <summary>The top eigenvector, of unit length.</summary>
    public SplitVector Top => vectors.Column(0);

    private SplitVector Seed => vectors.Column(1);

    /// <summary>Takes all the steps that it was made for.</summary>
    [MethodImpl(Jit.Inline)]
    public void Run(SplitMatrix gram, double trace) => Run(View(gram), trace, MaxSteps);

    /// <summary>Valid until the next call.</summary>
    [MethodImpl(Jit.Inline)]
    public IHermitian View(SplitMatrix gram)
    {
        Assume.That(gram.Rows == size);
        dense.Matrix = gram;
        return dense;
    }

    [MethodImpl(Jit.Hot)]
    public void Run(IHermitian gram, double trace, int maxSteps)
    {
        Assume.That(trace > 0);
        int steps = Tridiagonalise(gram, trace, Math.Min(maxSteps, MaxSteps));
        Largest = Math.Max(RootBelow(trace * AboveTrace, steps, removed: double.PositiveInfinity), diagonal[0]);

        // Close to the removed root the polynomial cancels, so the search starts from the sum of the others where that is lower.
        double others = -Largest;
        foreach (double entry in diagonal.AsSpan(0, steps))
            others += entry;
        double start = Math.Min(Largest * BelowLargest, Math.Max(others, 0) * AboveTrace + RootTolerance * Largest);

        // The steps cannot see a repeated eigenvalue twice, but the trace that they leave over shows it.
        double unseen = steps < size ? (trace - others - Largest) / (size - steps) : 0;
        Second = Math.Clamp(Math.Max(steps > 1 ? RootBelow(start, steps, removed: Largest) : 0, unseen), 0, Largest);

        // The recurrence runs from the last component, since from the first it is unstable once the vector has converged.
        SplitVector weights = vectors.Column(2);
        double current = LastComponent, next = 0;
        for (int step = steps - 1; step >= 0; step--)
        {
            weights[step] = current;
            if (step > 0)
            {
                (current, next) =
                    (((Largest - diagonal[step]) * current - offDiagonal[step] * next) / offDiagonal[step - 1], current);
            }
        }

        Top.Clear();
        LinearAlgebra<TVector>.AddColumns(basis, weights, steps, firstRow: 0, Top);
        double norm = Math.Sqrt(LinearAlgebra<TVector>.Dot(Top, Top, size).Real);
        LinearAlgebra<TVector>.Scale(1 / norm, Top, Top, size);
        Residual = offDiagonal[steps - 1] * LastComponent / norm;
    }

    [MethodImpl(Jit.Hot)]
    private int Tridiagonalise(IHermitian gram, double trace, int maxSteps)
    {
        int strongest = 0;
        double largest = double.MinValue;
        for (int column = 0; column < size; column++)
        {
            if (gram[column, column].Real is var entry && entry > largest)
                (strongest, largest) = (column, entry);
        }

        SplitVector vector = basis.Column(0), overlaps = vectors.Column(2);
        for (int row = 0; row < size; row++)
            vector[row] = gram[row, strongest];
        LinearAlgebra<TVector>.AddScaled(vector, 0.5 * largest, Seed, vector, size);
        double norm = Math.Sqrt(LinearAlgebra<TVector>.Dot(vector, vector, size).Real);

        for (int step = 0; ; step++)
        {
            LinearAlgebra<TVector>.Scale(1 / norm, vector, vector, size);
            SplitVector product = basis.Column(step + 1);
            gram.Multiply(vector, product);

            // Removing every earlier vector keeps copies of the top eigenvalue from posing as the second.
            diagonal[step] = LinearAlgebra<TVector>.Dot(vector, product, size).Real;
            LinearAlgebra<TVector>.AddScaled(product, -diagonal[step], vector, product, size);
            if (step > 0)
                LinearAlgebra<TVector>.AddScaled(product, -norm, basis.Column(step - 1), product, size);
            for (int earlier = 0; earlier <= step; earlier++)
                overlaps[earlier] = -LinearAlgebra<TVector>.Dot(basis.Column(earlier), product, size);
            LinearAlgebra<TVector>.AddColumns(basis, overlaps, step + 1, firstRow: 0, product);

            vector = product;
            norm = offDiagonal[step] = Math.Sqrt(LinearAlgebra<TVector>.Dot(vector, vector, size).Real);
            if (step + 1 == maxSteps || norm < Breakdown * trace / size)
                return step + 1;
        }
    }

    /// <summary>
    /// The largest eigenvalue of the tridiagonal matrix, once <paramref name="removed"/> is divided out of its characteristic
    /// polynomial. All roots are real, so Laguerre's iteration falls to it in a few steps from any <paramref name="start"/>
    /// above.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double RootBelow(double start, int steps, double removed)
    {
        double root = start, degree = double.IsFinite(removed) ? steps - 1 : steps;
        for (int iteration = 0; iteration < MaxRootSteps; iteration++)
        {
            double value = 1, slope = 0, bend = 0, lastValue = 0, lastSlope = 0, lastBend = 0;
            for (int step = 0; step < steps; step++)
            {
                double gap = root - diagonal[step], link = step > 0 ? offDiagonal[step - 1] * offDiagonal[step - 1] : 0;
                (bend, lastBend) = (gap * bend + 2 * slope - link * lastBend, bend);
                (slope, lastSlope) = (gap * slope + value - link * lastSlope, slope);
                (value, lastValue) = (gap * value - link * lastValue, value);
            }

            double pole = 1 / (root - removed), first = slope / value - pole;
            double second = slope / value * (slope / value) - bend / value - pole * pole;
            double spread = Math.Sqrt(Math.Max((degree - 1) * (degree * second - first * first), 0));
            double fall = degree / (first + Math.CopySign(spread, first));
            if (!double.IsFinite(fall))
                break;
            root -= fall;
            if (Math.Abs(fall) < RootTolerance * start)
                break;
        }

        return root;
    }

    private sealed class Dense : IHermitian
    {
        public SplitMatrix Matrix { get; set; } = null!;

        public Complex this[int row, int column]
        {
            [MethodImpl(Jit.Hot)]
            get => Matrix[row, column];
        }

        [MethodImpl(Jit.Hot)]
        public void Multiply(SplitVector vector, SplitVector output) => LinearAlgebra<TVector>.Multiply(Matrix, vector, output);
    }
}
