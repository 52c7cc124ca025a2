using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Minimises a cell's convex relaxation in each slot alone. A slot's margin m is what its cheapest step costs, over the step's
/// energy. The relaxation takes the share <c>(1 - m / D) / 2</c> of that step, or none where the margin passes the diagonal.
/// </summary>
internal sealed unsafe class SoftSlicer<TVector>(Constellation constellation, CellLayers roles, int layers)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly SplitMatrix vectors = new(layers, 3);

    /// <summary>The nearest point in each slot, with 0 in the empty ones.</summary>
    public SplitVector Sliced => vectors.Column(0);

    /// <summary>The same after each slot's share of a step.</summary>
    public SplitVector Anchor => vectors.Column(1);

    public double* Margins => vectors.Column(2).Real;

    /// <summary>Returns how far the anchor has moved: the sum of its changes on each axis, weighted by the diagonal.</summary>
    [MethodImpl(Jit.Hot)]
    public double Slice(SplitVector pull, double objective, double* diagonal)
    {
        SplitVector sliced = Sliced, anchor = Anchor;
        double* margins = Margins;
        TVector curvature = TVector.Splat(objective), moved = default;
        var slicer = new Slicer<TVector>(constellation.Geometry, curvature);
        for (int at = 0; at < layers; at += TVector.Count)
        {
            TVector pullReal = *(TVector*)(pull.Real + at), pullImaginary = *(TVector*)(pull.Imaginary + at);
            TVector own = *(TVector*)(diagonal + at), isFree = TVector.LessThan(default, *(TVector*)(roles.IsFree + at));
            slicer.Slice(pullReal, pullImaginary, out TVector real, out TVector imaginary);
            TVector stepReal, stepImaginary, marginReal, marginImaginary;
            if (constellation.Geometry.GridSide > 0)
            {
                (stepReal, marginReal) = AxisStep(curvature, pullReal, real);
                (stepImaginary, marginImaginary) = AxisStep(curvature, pullImaginary, imaginary);
            }
            else
            {
                (stepReal, stepImaginary, marginReal) = PointStep(curvature, pullReal, pullImaginary, real, imaginary);
                marginImaginary = marginReal;
            }

            TVector softReal = TVector.Select(isFree, real + stepReal * Share(marginReal, own), default);
            TVector softImaginary = TVector.Select(isFree, imaginary + stepImaginary * Share(marginImaginary, own), default);
            TVector change = TVector.Abs(softReal - *(TVector*)(anchor.Real + at))
                + TVector.Abs(softImaginary - *(TVector*)(anchor.Imaginary + at));
            moved += TVector.Select(isFree, own * change, default);
            (*(TVector*)(anchor.Real + at), *(TVector*)(anchor.Imaginary + at)) = (softReal, softImaginary);
            *(TVector*)(sliced.Real + at) = TVector.Select(isFree, real, default);
            *(TVector*)(sliced.Imaginary + at) = TVector.Select(isFree, imaginary, default);
            *(TVector*)(margins + at) = TVector.Select(isFree, TVector.Min(marginReal, marginImaginary), curvature);
        }

        for (int layer = roles.Order.DataLayers; layer < layers; layer++)
            anchor[layer] = sliced[layer] = roles.BestPilot(layer, pull[layer]);
        if (roles.PilotTurns > 1)
            SoftenPilot(layers - 1, pull[layers - 1], diagonal[layers - 1]);
        return TVector.Sum(moved);
    }

    /// <summary>A single pilot steps to its other turns.</summary>
    [MethodImpl(Jit.Hot)]
    private void SoftenPilot(int layer, Complex pull, double diagonal)
    {
        SplitVector anchor = Anchor;
        Complex pilot = anchor[layer], cheapest = Complex.Zero;
        double margin = double.PositiveInfinity;
        for (int turn = 0; turn < roles.PilotTurns; turn++)
        {
            Complex step = roles.TurnedPilot(layer, turn) - pilot;
            if (-2 * pull.Dot(step) / step.Energy() is var cost && cost < margin)
                (margin, cheapest) = (cost, step);
        }

        Margins[layer] = margin;
        if (margin < diagonal)
            anchor[layer] = pilot + cheapest.Times(0.5 * (diagonal - margin) / diagonal);
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Share(TVector margin, TVector diagonal) =>
        TVector.Select(TVector.LessThan(margin, diagonal), TVector.Splat(0.5) * (diagonal - margin) / diagonal, default);

    /// <summary>The step across the nearest boundary between two levels of a square QAM.</summary>
    [MethodImpl(Jit.Inline)]
    private (TVector Step, TVector Margin) AxisStep(TVector curvature, TVector pull, TVector level)
    {
        ConstellationGeometry shape = constellation.Geometry;
        TVector unit = TVector.Splat(shape.GridUnit), minusUnit = TVector.Splat(-shape.GridUnit);
        TVector half = TVector.Select(TVector.LessThan(pull, curvature * level), minusUnit, unit);
        TVector isInside = TVector.LessThan(TVector.Abs(level + half), TVector.Splat((shape.GridSide - 1) * shape.GridUnit));
        half = TVector.Select(isInside, half, default(TVector) - half);
        return (half + half, TVector.Abs(pull - curvature * (level + half)) * TVector.Splat(1 / shape.GridUnit));
    }

    [MethodImpl(Jit.Inline)]
    private (TVector Real, TVector Imaginary, TVector Margin) PointStep(
        TVector curvature, TVector pullReal, TVector pullImaginary, TVector real, TVector imaginary)
    {
        TVector slopeReal = curvature * real - pullReal, slopeImaginary = curvature * imaginary - pullImaginary;
        TVector least = TVector.Splat(double.MaxValue), stepReal = default, stepImaginary = default;
        foreach (Complex point in constellation.Points)
        {
            // The slot's own point gives NaN, which is never less.
            TVector a = TVector.Splat(point.Real) - real, b = TVector.Splat(point.Imaginary) - imaginary;
            TVector slope = TVector.AddProduct(slopeReal * a, slopeImaginary, b) / TVector.AddProduct(a * a, b, b);
            TVector better = TVector.LessThan(slope, least);
            least = TVector.Select(better, slope, least);
            (stepReal, stepImaginary) = (TVector.Select(better, a, stepReal), TVector.Select(better, b, stepImaginary));
        }

        return (stepReal, stepImaginary, TVector.Max(curvature + least + least, default));
    }
}
