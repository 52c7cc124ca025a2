using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Lifted = Nocsi.Kernels.Simd512<double>;

namespace Nocsi.Exact;

/// <summary>
/// Estimates the diagonal that gives a form its tightest factor: the solution of the semidefinite dual. Each variable b is lifted
/// to a vector on the sphere <c>|b|^2 = b[0]</c>, and set in turn against the field of the others. That field's length is its
/// entry. Any diagonal is exact, so an estimate that has not converged costs only time.
/// </summary>
internal sealed unsafe class DualDiagonal<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The bound was measured to gain no more after this many sweeps, with vectors of eight numbers at every width.
    private const int Sweeps = 10;

    // Small starting values with no pattern let every axis come into use.
    private const double StartSize = 0.1;

    private readonly AlignedArray<Lifted> starts, lifted, fields, firstAxis = new(1);
    private readonly double[] diagonal;

    public DualDiagonal(int capacity)
    {
        (starts, lifted, fields, diagonal) = (new(capacity), new(capacity), new(capacity), new double[capacity]);
        *(double*)firstAxis.Start = 1;

        for (int at = 0; at < capacity * Lifted.Count; at++)
            ((double*)starts.Start)[at] = StartSize * Math.Sin((double)at * at);
    }

    public static long Work(int moves) => (long)Sweeps * moves * (moves + 40) / 8;

    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<double> Of(ReadOnlySpan<double> costs, UpperTriangle<TVector, double> couplings)
    {
        int count = costs.Length;
        Lifted* vectors = lifted.Start, fromEarlier = fields.Start;
        new Span<Lifted>(starts.Start, count).CopyTo(new Span<Lifted>(vectors, count));
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            new Span<Lifted>(fromEarlier, count).Clear();
            for (int at = 0; at < count; at++)
            {
                double* row = couplings.Row(at);
                Lifted sum = fromEarlier[at] + FromLater(row, at + 1, count);
                Lifted field = Lifted.AddProduct(sum + sum, Lifted.Splat(costs[at]), firstAxis[0]);
                double length = diagonal[at] = Math.Sqrt(Lifted.Sum(field * field));
                Lifted unit = field * Lifted.Splat(length > 0 ? 1 / length : 0);
                Lifted vector = vectors[at] = (firstAxis[0] - unit) * Lifted.Splat(0.5);
                for (int later = at + 1; later < count; later++)
                    fromEarlier[later] = Lifted.AddProduct(fromEarlier[later], Lifted.Splat(row[later]), vector);
            }
        }

        return diagonal.AsSpan(0, count);
    }

    [MethodImpl(Jit.Inline)]
    private Lifted FromLater(double* row, int later, int count)
    {
        Lifted* vectors = lifted.Start;
        Lifted a = default, b = default, c = default, d = default;
        for (; later + 4 <= count; later += 4)
        {
            a = Lifted.AddProduct(a, Lifted.Splat(row[later]), vectors[later]);
            b = Lifted.AddProduct(b, Lifted.Splat(row[later + 1]), vectors[later + 1]);
            c = Lifted.AddProduct(c, Lifted.Splat(row[later + 2]), vectors[later + 2]);
            d = Lifted.AddProduct(d, Lifted.Splat(row[later + 3]), vectors[later + 3]);
        }

        for (; later < count; later++)
            a = Lifted.AddProduct(a, Lifted.Splat(row[later]), vectors[later]);
        return a + b + (c + d);
    }
}
