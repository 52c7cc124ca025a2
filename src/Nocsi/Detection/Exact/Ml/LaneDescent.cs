using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// One nearest-first descent of the tree in every lane. Any other sequence leaves that path at some layer, where it costs at
/// least as much as the second nearest point, so the descent also bounds all of its rivals. On an easy block that is the whole
/// proof.
/// </summary>
internal sealed unsafe class LaneDescent<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Pilots within this factor of the largest point, in energy, keep every metric far from the ends of single precision.
    private const double PilotRange = 1e12;

    private readonly LaneFactor<TVector> factor;
    private readonly int layers;

    // Symbols are scaled so that the largest point has unit energy, which keeps any constellation inside single precision.
    private readonly double symbolScale;
    private readonly Complex32[] points;
    private readonly AlignedArray<LaneComplex<TVector>> pilots, offsets;
    private readonly AlignedArray<float> choices, dataLayers, ownCost, rivalCost;
    private readonly int[] indices;

    public LaneDescent(LaneFactor<TVector> factor, Constellation constellation, int layers)
    {
        (this.factor, this.layers) = (factor, layers);
        symbolScale = 1 / Math.Sqrt(constellation.Geometry.MaxEnergy);
        points = new Complex32[constellation.Points.Length];
        for (int index = 0; index < points.Length; index++)
            points[index] = (Complex32)(constellation.Points[index] * symbolScale);
        (pilots, offsets, choices) = (new(layers), new(layers), new(layers * TVector.Count));
        (dataLayers, ownCost, rivalCost) = (new(TVector.Count), new(TVector.Count), new(TVector.Count));
        indices = new int[layers];
    }

    /// <summary>Whether a block's pilots are near enough in size to the points for single precision.</summary>
    public bool Suits(SlotOrder order) => order.PilotEnergy * symbolScale * symbolScale is > 1 / PilotRange and < PilotRange;

    [MethodImpl(Jit.Hot)]
    public void Load(int lane, SlotOrder order)
    {
        dataLayers[lane] = order.DataLayers;
        for (int layer = order.DataLayers; layer < layers; layer++)
        {
            pilots[layer].Set(
                lane, (float)(order.Pilot(layer).Real * symbolScale), (float)(order.Pilot(layer).Imaginary * symbolScale));
        }
    }

    /// <summary>The objective of the lane's path, up to rounding.</summary>
    public double Objective(int lane) => factor.Shift(lane) - ownCost[lane];

    /// <summary>No other sequence has a larger objective, up to rounding.</summary>
    public double RivalBound(int lane) => factor.Shift(lane) - rivalCost[lane];

    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Path(int lane)
    {
        for (int layer = 0; layer < indices.Length; layer++)
            indices[layer] = float.ConvertToIntegerNative<int>(choices[layer * TVector.Count + lane]);
        return indices;
    }

    [MethodImpl(Jit.Hot)]
    public void Run()
    {
        new Span<byte>(offsets.Start, layers * sizeof(LaneComplex<TVector>)).Clear();
        TVector metric = default, energy = default, rival = TVector.Splat(float.PositiveInfinity);
        for (int layer = layers - 1; layer >= 0; layer--)
        {
            LaneComplex<TVector>* row = factor.Row(layer);
            TVector pivot = row[layer].Real, offsetReal = offsets[layer].Real, offsetImaginary = offsets[layer].Imaginary;
            TVector nearest = TVector.Splat(float.PositiveInfinity);
            TVector second = nearest, choice = default, real = default, imaginary = default;
            for (int index = 0; index < points.Length; index++)
            {
                TVector pointReal = TVector.Splat(points[index].Real), pointImaginary = TVector.Splat(points[index].Imaginary);
                TVector cost = Cost(offsetReal, offsetImaginary, pivot, pointReal, pointImaginary);
                TVector better = TVector.LessThan(cost, nearest);
                choice = TVector.Select(better, TVector.Splat(index), choice);
                (real, imaginary) = (TVector.Select(better, pointReal, real), TVector.Select(better, pointImaginary, imaginary));
                (nearest, second) = (TVector.Min(cost, nearest), TVector.Min(second, TVector.Max(cost, nearest)));
            }

            TVector isData = TVector.LessThan(TVector.Splat(layer), *(TVector*)dataLayers.Start);
            rival = TVector.Select(isData, TVector.Min(rival, (metric + second) / (energy + TVector.Splat(layer + 1))), rival);
            real = TVector.Select(isData, real, pilots[layer].Real);
            imaginary = TVector.Select(isData, imaginary, pilots[layer].Imaginary);
            metric += Cost(offsetReal, offsetImaginary, pivot, real, imaginary);
            energy += TVector.AddProduct(real * real, imaginary, imaginary);
            ((TVector*)choices.Start)[layer] = choice;

            TVector minusReal = default(TVector) - real;
            for (int below = 0; below < layer; below++)
                offsets[below].AddConjugateProduct(row[below].Real, row[below].Imaginary, real, imaginary, minusReal);
        }

        (*(TVector*)ownCost.Start, *(TVector*)rivalCost.Start) = (metric / energy, rival);
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Cost(TVector offsetReal, TVector offsetImaginary, TVector pivot, TVector real, TVector imaginary)
    {
        TVector a = TVector.AddProduct(offsetReal, pivot, real), b = TVector.AddProduct(offsetImaginary, pivot, imaginary);
        return TVector.AddProduct(a * a, b, b);
    }
}
