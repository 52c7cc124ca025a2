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
    private readonly ReadOnlySpan<Complex> freePoints;
    private readonly double curvature, toSteps, spread, step, outermost;

    [MethodImpl(Jit.Inline)]
    public Slicer(Constellation constellation, double curvature)
    {
        ConstellationGeometry shape = constellation.Geometry;
        this.curvature = curvature;
        freePoints = shape.GridSide > 0 ? default : constellation.Points;
        step = 2 * shape.GridUnit;
        outermost = 0.5 * (shape.GridSide - 1);

        // Without positive curvature the minimum is at an outermost level, even for no pull at all.
        (toSteps, spread) = curvature > 0 ? (1 / Math.Max(curvature * step, 1e-150), 1) : (1, shape.GridSide);
    }

    [MethodImpl(Jit.Inline)]
    public void Slice(TVector pullReal, TVector pullImaginary, out TVector real, out TVector imaginary)
    {
        if (freePoints.IsEmpty)
        {
            (real, imaginary) = (Level(pullReal), Level(pullImaginary));
            return;
        }

        TVector least = TVector.Splat(double.PositiveInfinity);
        (real, imaginary) = (default, default);
        foreach (Complex point in freePoints)
        {
            TVector a = TVector.Splat(point.Real), b = TVector.Splat(point.Imaginary);
            TVector halfCost =
                TVector.Splat(0.5 * curvature * point.Energy()) - TVector.AddProduct(pullReal * a, pullImaginary, b);
            TVector better = TVector.LessThan(halfCost, least);
            (least, real, imaginary) =
                (TVector.Min(halfCost, least), TVector.Select(better, a, real), TVector.Select(better, b, imaginary));
        }
    }

    [MethodImpl(Jit.Inline)]
    private TVector Level(TVector pull)
    {
        TVector steps = (TVector.Floor(pull * TVector.Splat(toSteps)) + TVector.Splat(0.5)) * TVector.Splat(spread);
        return TVector.Max(TVector.Min(steps, TVector.Splat(outermost)), TVector.Splat(-outermost)) * TVector.Splat(step);
    }
}
