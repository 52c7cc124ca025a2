using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>What the samples say of a symbol <c>x</c>: its log likelihood is <c>2 Re(conj(x) Matched) - Gain |x|^2</c>.</summary>
internal record struct Observation<TVector>(ComplexLanes<TVector> Matched, TVector Gain)
    where TVector : unmanaged, ISimd<TVector, float>;

/// <summary>A symbol's mean and variance, and the index of its likeliest point.</summary>
internal record struct Belief<TVector>(ComplexLanes<TVector> Mean, TVector Variance, TVector Index)
    where TVector : unmanaged, ISimd<TVector, float>;

/// <summary>Turns observations and priors into LLRs and soft symbols. A standard QAM is taken one axis at a time.</summary>
internal sealed unsafe class SoftMapper<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly int axes, bitsPerAxis, pointsPerAxis, stride;
    private readonly float unit;
    private readonly bool isSpread;
    private readonly Point* points;
    private readonly TVector* metrics, priorSums;
    private readonly Belief<TVector> uninformed;

    /// <summary>Makes a mapper whose LLRs and priors lie <paramref name="stride"/> apart from one bit to the next.</summary>
    public SoftMapper(GridUser user, int stride, Arena arena)
    {
        Constellation constellation = user.Constellation;
        isSpread = user.Spreading != Spreading.None;
        axes = Constellation.Standard.Contains(constellation) && constellation.Geometry.GridSide > 0 ? 2 : 1;
        (bitsPerAxis, this.stride) = (constellation.BitsPerSymbol / axes, stride);
        (pointsPerAxis, unit) =
            (axes == 2 ? 1 << bitsPerAxis : constellation.Points.Length, (float)constellation.Geometry.GridUnit);
        points = arena.Of<Point>(axes * pointsPerAxis);
        metrics = arena.Of<TVector>(pointsPerAxis);
        priorSums = arena.Of<TVector>(pointsPerAxis);
        for (int at = 0; at < axes * pointsPerAxis; at++)
        {
            (int axis, int label) = Math.DivRem(at, pointsPerAxis);
            int index = Enumerable.Range(0, bitsPerAxis).Sum(bit => (label >> bit & 1) << (axes * bit + axes - 1 - axis));
            Complex point = constellation.Points[index] * user.SymbolScale;
            point = axes == 1 ? point : axis == 0 ? point.Real : new Complex(0, point.Imaginary);
            points[at] = new Point((float)point.Real, (float)point.Imaginary, (float)point.Energy(), index);
        }

        // The mean of a QAM is 0 exactly, whatever the rounding of its sum.
        Demap(default, null, null, out uninformed);
        uninformed = axes == 2 ? uninformed with { Mean = default } : uninformed;
    }

    public bool HasShortcut => axes == 2 && !isSpread;

    /// <summary>The belief from the priors alone, which may be null.</summary>
    [MethodImpl(Jit.Inline)]
    public void Expect(float* priors, out Belief<TVector> belief)
    {
        if (priors is null)
            belief = uninformed;
        else
            Demap(default, priors, null, out belief);
    }

    /// <summary>Writes the max-log LLRs of a standard QAM, which are straight lines between the decision boundaries.</summary>
    [MethodImpl(Jit.Inline)]
    public void Shortcut(ComplexLanes<TVector> matched, TVector gain, float* llr, nint bitStride)
    {
        TVector step = gain * TVector.Splat(2 * unit), slope = TVector.Splat(-4 * unit);
        TVector real = matched.Real, imaginary = matched.Imaginary;
        for (int levels = pointsPerAxis / 2; levels > 0; levels /= 2, llr += 2 * bitStride)
        {
            TVector first = real, second = imaginary, edge = step;
            for (int level = 1; level < levels; level++, edge += step)
            {
                TVector opposite = default(TVector) - edge;
                first += real - TVector.Max(TVector.Min(real, edge), opposite);
                second += imaginary - TVector.Max(TVector.Min(imaginary, edge), opposite);
            }

            *(TVector*)llr = first * slope;
            *(TVector*)(llr + bitStride) = second * slope;

            // Each later bit is the sign after one more fold.
            edge *= TVector.Splat(0.5f);
            real = edge - TVector.Abs(real);
            imaginary = edge - TVector.Abs(imaginary);
        }
    }

    /// <summary>Finds the exact belief, and the LLRs without each bit's own prior. Either pointer may be null.</summary>
    [MethodImpl(Jit.Hot)]
    public void Demap(in Observation<TVector> seen, float* priors, float* llr, out Belief<TVector> belief)
    {
        if (isSpread)
        {
            GaussianSymbol<TVector>.Demap(seen, priors, llr, stride, out belief);
            return;
        }

        TVector real = default, imaginary = default, energy = default, index = default;
        for (int axis = 0; axis < axes; axis++)
        {
            Point* own = points + axis * pointsPerAxis;
            TVector largest = Measure(seen, own, priors is null ? null : priors + axis * stride, ref index);
            TVector total = default, realSum = default, imaginarySum = default, energySum = default;
            for (int at = 0; at < pointsPerAxis; at++)
            {
                TVector weight = metrics[at] = LaneMath<TVector>.Exp(metrics[at] - largest);
                total += weight;
                realSum = TVector.AddProduct(realSum, weight, TVector.Splat(own[at].Real));
                imaginarySum = TVector.AddProduct(imaginarySum, weight, TVector.Splat(own[at].Imaginary));
                energySum = TVector.AddProduct(energySum, weight, TVector.Splat(own[at].Energy));
            }

            total = TVector.Splat(1) / total;
            (real, imaginary, energy) = (real + realSum * total, imaginary + imaginarySum * total, energy + energySum * total);
            for (int bit = 0; bit < bitsPerAxis && llr is not null; bit++)
            {
                int offset = (axes * bit + axis) * stride;
                *(TVector*)(llr + offset) =
                    BitLlr(bitsPerAxis - 1 - bit) - (priors is null ? default : *(TVector*)(priors + offset));
            }
        }

        var mean = new ComplexLanes<TVector>(real, imaginary);
        belief = new Belief<TVector>(mean, TVector.Max(energy - mean.Energy, default), index);
    }

    /// <summary>The log likelihood of an observation over all points, up to a constant.</summary>
    [MethodImpl(Jit.Hot)]
    public TVector Likelihood(in Observation<TVector> seen)
    {
        TVector exponent = default, product = TVector.Splat(1), index = default;
        for (int axis = 0; axis < axes; axis++)
        {
            TVector largest = Measure(seen, points + axis * pointsPerAxis, null, ref index), total = default;
            for (int at = 0; at < pointsPerAxis; at++)
                total += LaneMath<TVector>.Exp(metrics[at] - largest);
            (exponent, product) = (exponent + largest, product * total);
        }

        return exponent + LaneMath<TVector>.Log(product);
    }

    /// <summary>Fills the metrics of one axis, returns the largest, and adds its point's part of the index.</summary>
    [MethodImpl(Jit.Inline)]
    private TVector Measure(in Observation<TVector> seen, Point* own, float* priors, ref TVector index)
    {
        TVector real = seen.Matched.Real + seen.Matched.Real, imaginary = seen.Matched.Imaginary + seen.Matched.Imaginary;
        TVector largest = TVector.Splat(float.NegativeInfinity), best = default;
        for (int at = 0; at < pointsPerAxis; at++)
        {
            TVector metric = real * TVector.Splat(own[at].Real) - seen.Gain * TVector.Splat(own[at].Energy);
            metric = TVector.AddProduct(metric, imaginary, TVector.Splat(own[at].Imaginary));
            if (priors is not null && at > 0)
            {
                float* lowest = priors + axes * (bitsPerAxis - 1 - BitOperations.TrailingZeroCount(at)) * stride;
                metric += priorSums[at] = priorSums[at & (at - 1)] + *(TVector*)lowest;
            }

            best = TVector.Select(TVector.LessThan(largest, metric), TVector.Splat(own[at].Index), best);
            largest = TVector.Max(largest, metrics[at] = metric);
        }

        index += best;
        return largest;
    }

    [MethodImpl(Jit.Inline)]
    private TVector BitLlr(int shift)
    {
        TVector ones = default, zeros = default;
        for (int at = 0; at < pointsPerAxis; at++)
        {
            if ((at >> shift & 1) == 1)
                ones += metrics[at];
            else
                zeros += metrics[at];
        }

        return LaneMath<TVector>.Log(ones / zeros);
    }

    private readonly record struct Point(float Real, float Imaginary, float Energy, float Index);
}
