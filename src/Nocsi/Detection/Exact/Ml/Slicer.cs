using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// In every lane, finds the point p that minimises <c>curvature |p|^2 - 2 Re(conj(pull) p)</c>.
/// With a positive curvature that is the point nearest to <c>pull / curvature</c>.
/// </summary>
internal readonly ref struct Slicer<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Stands in for a curvature that is not positive. Its reciprocal times any pull is still finite.
    private const double Flat = 1e-150;

    // Half of this is beyond the outermost level of any square QAM.
    private const double FarOutside = 256;

    private readonly ConstellationGeometry shape;
    private readonly TVector curvature, toSteps, spread;

    [MethodImpl(Jit.Inline)]
    public Slicer(ConstellationGeometry shape, TVector curvature)
    {
        (this.shape, this.curvature) = (shape, curvature);
        if (shape.GridSide <= 2)
            return;

        // Without positive curvature the minimum is at an outermost level, even for no pull at all.
        toSteps = TVector.Splat(0.5) / TVector.Max(curvature * TVector.Splat(shape.GridUnit), TVector.Splat(Flat));
        spread = TVector.Select(TVector.LessThan(default, curvature), TVector.Splat(2), TVector.Splat(FarOutside));
    }

    /// <summary>What one axis of a point adds to the sum that is minimised.</summary>
    [MethodImpl(Jit.Inline)]
    public TVector Term(TVector pull, TVector level) => level * TVector.AddProduct(pull * TVector.Splat(-2), curvature, level);

    [MethodImpl(Jit.Inline)]
    public void Slice(TVector pullReal, TVector pullImaginary, out TVector real, out TVector imaginary)
    {
        if (shape.GridSide == 2)
        {
            TVector up = TVector.Splat(shape.GridUnit), down = default(TVector) - up;
            real = TVector.Select(TVector.LessThan(pullReal, default), down, up);
            imaginary = TVector.Select(TVector.LessThan(pullImaginary, default), down, up);
        }
        else if (shape.GridSide > 0)
        {
            TVector outermost = TVector.Splat(shape.OutermostLevel), unit = TVector.Splat(shape.GridUnit);
            real = Level(pullReal, outermost) * unit;
            imaginary = Level(pullImaginary, outermost) * unit;
        }
        else
        {
            TVector least = TVector.Splat(double.PositiveInfinity), bestReal = default, bestImaginary = default;
            foreach (Complex point in shape.Points)
            {
                TVector a = TVector.Splat(point.Real), b = TVector.Splat(point.Imaginary);
                TVector halfCost =
                    curvature * TVector.Splat(0.5 * point.Energy()) - TVector.AddProduct(pullReal * a, pullImaginary, b);
                TVector better = TVector.LessThan(halfCost, least);
                least = TVector.Min(halfCost, least);
                bestReal = TVector.Select(better, a, bestReal);
                bestImaginary = TVector.Select(better, b, bestImaginary);
            }

            real = bestReal;
            imaginary = bestImaginary;
        }
    }

    /// <summary>An odd number.</summary>
    [MethodImpl(Jit.Inline)]
    private TVector Level(TVector pull, TVector outermost)
    {
        TVector level = (TVector.Floor(pull * toSteps) + TVector.Splat(0.5)) * spread;
        return TVector.Max(TVector.Min(level, outermost), default(TVector) - outermost);
    }
}
