using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Lower bounds, over one cell, on <c>q(x) = threshold |x|^2 - x^H G x</c>, which is negative exactly for the sequences to be
/// found. In the cell, <c>q(x) >= Curvature |x|^2 + x^H Rest x - 2 Re(b^H x) + constant</c> with <c>b = Spike centre v</c>.
/// Replacing <c>x^H Rest x</c> by its tangent at any anchor u gives a bound that separates by slot, so slicing minimises it.
/// </summary>
internal sealed unsafe class CellBound<TVector>(Constellation constellation, SplitGram<TVector> split, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private const int MaxRounds = 8;

    private readonly int layers = split.Rest.Rows;
    private readonly SplitMatrix vectors = new(split.Rest.Rows, 6);
    private SlotOrder order = null!;
    private double constant;

    /// <summary>
    /// With a single pilot, turning a whole sequence changes nothing but that pilot. So the pilot may take this many turned
    /// values, and only that fraction of the plane needs searching.
    /// </summary>
    public int PilotTurns { get; private set; }

    public double Curvature { get; private set; }

    /// <summary><c>Spike centre</c>, so that <c>b = Drive v</c>.</summary>
    public Complex Drive { get; private set; }

    /// <summary>The sequence that minimises the last bound.</summary>
    public SplitVector Sliced => vectors.Column(0);

    /// <summary><c>b - Rest u</c> at the last bound: a slot's term is <c>Curvature |p|^2 - 2 Re(conj(pull) p)</c>.</summary>
    public SplitVector Pull => vectors.Column(1);

    /// <summary><c>Rest u</c>; after <see cref="MoveAnchorToSliced"/>, <c>Rest Sliced</c>.</summary>
    public SplitVector RestProduct => vectors.Column(2);

    private SplitVector Anchor => vectors.Column(3);

    /// <summary>The anchor is a mixture of points in each slot; this is the mixture's mean energy.</summary>
    private double* AnchorEnergy => vectors.Column(4).Real;

    /// <summary>1 in data layers and 0 elsewhere.</summary>
    private double* IsData => vectors.Column(5).Real;

    public void Start(SlotOrder slotOrder)
    {
        order = slotOrder;
        PilotTurns = order.DataLayers == layers - 1 ? constellation.Geometry.ExactTurns : 1;
        for (int layer = 0; layer < layers; layer++)
            IsData[layer] = layer < order.DataLayers ? 1 : 0;
    }

    /// <summary>The pilot of a layer after <paramref name="turn"/> of its <see cref="PilotTurns"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public Complex TurnedPilot(int layer, int turn)
    {
        Complex pilot = order.Pilot(layer);
        int quarters = turn * (4 / PilotTurns);
        pilot = (quarters & 1) == 0 ? pilot : new Complex(-pilot.Imaginary, pilot.Real);
        return (quarters & 2) == 0 ? pilot : -pilot;
    }

    /// <summary>Enters a cell and returns the bound with the anchor at zero, in time linear in the block length.</summary>
    [MethodImpl(Jit.Hot)]
    public double Enter(in Cell cell, double threshold)
    {
        Curvature = threshold - split.Floor;
        Drive = cell.Centre * split.Spike;
        double rounding = 32 * (layers + 64) * Rounding.Double * (split.Floor + split.Spike) * order.MaxEnergy;
        constant = split.Spike * (cell.Centre.Energy() - 2 * cell.HalfSide * cell.HalfSide) - rounding;
        RestProduct.Clear();
        return SliceAll();
    }

    /// <summary>
    /// Raises the bound by moving the anchor towards the minimum of the convex relaxation, by Frank-Wolfe steps in each slot.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double Tighten()
    {
        Sliced.CopyTo(Anchor);
        for (int layer = 0; layer < layers; layer++)
            AnchorEnergy[layer] = Anchor[layer].Energy();
        budget.Charge(WorkBudget.OfProduct(layers, layers));
        LinearAlgebra<TVector>.Multiply(split.Rest, Anchor, RestProduct);

        for (int round = 1; ; round++)
        {
            double bound = SliceAll() - LinearAlgebra<TVector>.Dot(Anchor, RestProduct, layers).Real;
            if (bound >= 0 || round == MaxRounds || !StepAnchor(worthwhile: -0.1 * bound))
                return bound;
        }
    }

    /// <summary>Returns the cell's form, not its tangent, at <see cref="Sliced"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public double MoveAnchorToSliced()
    {
        SplitVector sliced = Sliced, anchor = Anchor;
        for (int layer = 0; layer < layers; layer++)
        {
            if (sliced[layer] != anchor[layer])
                MoveAnchor(layer, sliced[layer] - anchor[layer]);
        }

        return constant + Curvature * LinearAlgebra<TVector>.Dot(sliced, sliced, layers).Real
            + LinearAlgebra<TVector>.Dot(sliced, RestProduct, layers).Real
            - 2 * Drive.Dot(LinearAlgebra<TVector>.Dot(split.Top, sliced, layers));
    }

    /// <summary>Returns the constant plus the least value of every slot's term.</summary>
    [MethodImpl(Jit.Hot)]
    private double SliceAll()
    {
        budget.Charge(10 + layers * (constellation.Geometry.GridSide > 0 ? 4 : 4 + constellation.Points.Length) / 16);
        var slicer = new Slicer<TVector>(constellation, Curvature);
        SplitVector top = split.Top, pull = Pull, sliced = Sliced, product = RestProduct;
        TVector a = TVector.Splat(Drive.Real), b = TVector.Splat(Drive.Imaginary);
        TVector curvature = TVector.Splat(Curvature), terms = default;
        for (int at = 0; at < layers; at += TVector.Count)
        {
            TVector c = *(TVector*)(top.Real + at), d = *(TVector*)(top.Imaginary + at), isData = *(TVector*)(IsData + at);
            TVector pullReal = a * c - TVector.AddProduct(*(TVector*)(product.Real + at), b, d);
            TVector pullImaginary = TVector.AddProduct(a * d, b, c) - *(TVector*)(product.Imaginary + at);
            slicer.Slice(pullReal, pullImaginary, out TVector real, out TVector imaginary);
            (real, imaginary) = (real * isData, imaginary * isData);
            terms += real * (curvature * real - pullReal - pullReal)
                + imaginary * (curvature * imaginary - pullImaginary - pullImaginary);
            (*(TVector*)(pull.Real + at), *(TVector*)(pull.Imaginary + at)) = (pullReal, pullImaginary);
            (*(TVector*)(sliced.Real + at), *(TVector*)(sliced.Imaginary + at)) = (real, imaginary);
        }

        double sum = constant + TVector.Sum(terms) + Curvature * order.PilotEnergy;
        for (int layer = order.DataLayers; layer < layers; layer++)
        {
            Complex best = order.Pilot(layer);
            for (int turn = 1; turn < PilotTurns; turn++)
                best = TurnedPilot(layer, turn).Dot(pull[layer]) > best.Dot(pull[layer]) ? TurnedPilot(layer, turn) : best;
            sliced[layer] = best;
            sum -= 2 * best.Dot(pull[layer]);
        }

        return sum;
    }

    /// <summary>Returns false, and moves nothing, when no anchor can raise the bound by <paramref name="worthwhile"/>.</summary>
    [MethodImpl(Jit.Hot)]
    private bool StepAnchor(double worthwhile)
    {
        SplitVector sliced = Sliced, anchor = Anchor, pull = Pull;
        double gap = 0;
        for (int layer = 0; layer < layers; layer++)
            gap += Descent(layer, pull[layer]);
        budget.Charge(layers);
        if (gap < worthwhile)
            return false;

        for (int layer = 0; layer < layers; layer++)
        {
            if (sliced[layer] == anchor[layer])
                continue;
            Complex direction = sliced[layer] - anchor[layer];
            double descent = Descent(layer, Drive * split.Top[layer] - RestProduct[layer]);
            double step = Math.Min(descent / (2 * split.Rest[layer, layer].Real * direction.Energy()), 1);
            if (!(step > 0))
                continue;
            AnchorEnergy[layer] += step * (sliced[layer].Energy() - AnchorEnergy[layer]);
            MoveAnchor(layer, direction * step);
        }

        return true;
    }

    /// <summary>How fast the relaxation falls as a slot's anchor starts towards its sliced point.</summary>
    [MethodImpl(Jit.Inline)]
    private double Descent(int layer, Complex pull) =>
        2 * pull.Dot(Sliced[layer] - Anchor[layer]) - Curvature * (Sliced[layer].Energy() - AnchorEnergy[layer]);

    [MethodImpl(Jit.Hot)]
    private void MoveAnchor(int layer, Complex step)
    {
        SplitVector anchor = Anchor;
        anchor[layer] += step;
        budget.Charge(WorkBudget.OfProduct(layers, 2));
        LinearAlgebra<TVector>.AddScaled(RestProduct, step, split.Rest.Column(layer), RestProduct, layers);
    }
}
