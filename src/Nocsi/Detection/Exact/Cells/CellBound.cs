using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Lower bounds, over one cell, on <c>q(x) = threshold |x|^2 - x^H G x</c>, which is negative exactly for the sequences to be
/// found. With a tangent in place of <c>x^H M x</c>, the cell's form is a constant plus one term for each slot,
/// <c>(threshold - D) |p|^2 - 2 Re(conj(pull) p)</c>. So slicing minimises it, in time linear in the block length.
/// </summary>
internal sealed unsafe class CellBound<TVector>(
    Constellation constellation, SplitGram<TVector> split, CellLayers roles, int layers, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly SplitMatrix vectors = new(layers, 1);
    private readonly long work = 10 + layers * (constellation.Geometry.GridSide > 0 ? 2 : 2 + constellation.Points.Length) / 16;

    /// <summary>The pull of each slot in the last bound.</summary>
    public SplitVector Pull => vectors.Column(0);

    /// <summary>The work of one pass over all slots and points.</summary>
    public long Work => work;

    [MethodImpl(Jit.Hot)]
    public double Of(in Cell cell, Tangent tangent, double threshold)
    {
        budget.Charge(work);
        SplitVector pull = Pull;
        split.AddDrive(tangent.Push, cell, pull);
        ConstellationGeometry shape = constellation.Geometry;
        double* diagonal = tangent.Diagonal, isFree = roles.IsFree;
        TVector terms = default;
        for (nint at = 0; at < layers; at += TVector.Count)
        {
            TVector pullReal = *(TVector*)(pull.Real + at), pullImaginary = *(TVector*)(pull.Imaginary + at);
            var slicer = new Slicer<TVector>(shape, TVector.Splat(threshold) - *(TVector*)(diagonal + at));
            slicer.Slice(pullReal, pullImaginary, out TVector real, out TVector imaginary);
            TVector term = slicer.Term(pullReal, real) + slicer.Term(pullImaginary, imaginary);
            terms = TVector.AddProduct(terms, term, *(TVector*)(isFree + at));
        }

        double sum = TVector.Sum(terms) + tangent.Offset + threshold * roles.EmptyEnergy - split.Slack(cell)
            + split.Spike(0) * cell.First.Centre.Energy() + split.Spike(1) * cell.Second.Centre.Energy();
        for (int layer = roles.Order.DataLayers; layer < layers; layer++)
        {
            Complex pilot = roles.BestPilot(layer, pull[layer]);
            sum += (threshold - diagonal[layer]) * pilot.Energy() - 2 * pilot.Dot(pull[layer]);
        }

        return sum;
    }
}
