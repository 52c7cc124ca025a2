using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The top eigenvector v is the sequence up to a common phase and gain. This slices it at many of those, one per lane,
/// and keeps the sequence that lies closest in angle to v.
/// </summary>
internal sealed unsafe class FirstGuess<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Trials come in groups of the widest vector, so that every width tries the same ones.
    private const int Group = 8;

    // From one trial to the next, the outermost point moves by the distance between points over this, up to the limits.
    private const double TrialsPerSpacing = 4.5;
    private const int MaxPhaseGroups = 8, MaxSideGains = 5;

    // The energy of the data, and so the gain, strays from its mean by about the second share over the root of the slots.
    private const double LeastGainRange = 0.04, GainRangePerSlot = 0.5;

    // Keep an eigenvector that is zero in all data slots, or in all pilots, from giving an infinite gain.
    private const double LeastDataShare = 1e-30, LeastPilotOverlap = 1e-200;

    private readonly Constellation constellation;
    private readonly SplitMatrix trials;
    private readonly AlignedArray<double> scores;
    private readonly int[] indices;

    public FirstGuess(Constellation constellation, int slots)
    {
        this.constellation = constellation;
        indices = new int[slots];

        ConstellationGeometry shape = constellation.Geometry;
        double stride = Math.Sqrt(shape.MinDistanceSquared / shape.MaxEnergy) / TrialsPerSpacing;
        double arc = 2 * Math.PI / shape.ExactTurns;
        int phases = Group * (int)Math.Clamp(Math.Ceiling(arc / stride / Group), 1, MaxPhaseGroups);
        double gainRange = shape.IsConstantModulus ? 0 : LeastGainRange + GainRangePerSlot / Math.Sqrt(slots);
        int sideGains = gainRange == 0 ? 0 : (int)Math.Min(Math.Ceiling(gainRange / stride), MaxSideGains);

        trials = new SplitMatrix(phases * (2 * sideGains + 1), 1);
        scores = new AlignedArray<double>(trials.Rows);
        for (int trial = 0; trial < trials.Rows; trial++)
        {
            double gain = Math.Exp(gainRange * (trial / phases - sideGains) / Math.Max(sideGains, 1));
            trials[trial, 0] = Complex.FromPolarCoordinates(gain, arc * (trial % phases) / phases);
        }
    }

    /// <summary>Returns the point in each data layer. The span is the caller's to change until the next call.</summary>
    [MethodImpl(Jit.Hot)]
    public Span<int> Find(SplitVector top, SlotOrder order)
    {
        int data = order.DataLayers;
        double dataShare = 0;
        Complex pilotOverlap = Complex.Zero;
        for (int layer = 0; layer < data; layer++)
            dataShare += top[layer].Energy();
        for (int layer = data; layer < order.Layers; layer++)
            pilotOverlap += top[layer].Conjugate() * order.Pilot(layer);

        double typicalGain = Math.Sqrt(data * constellation.Geometry.MeanEnergy / Math.Max(dataShare, LeastDataShare));
        ScoreTrials(top, order, typicalGain, pilotOverlap);
        int best = 0;
        for (int trial = 1; trial < trials.Rows; trial++)
            best = scores[trial] > scores[best] ? trial : best;

        // Of the turns that map the constellation to itself, take the one that agrees best with the pilots.
        Complex gain = trials[best, 0] * typicalGain, agreement = pilotOverlap * gain.Conjugate();
        if (constellation.Geometry.ExactTurns == 4 && Math.Abs(agreement.Imaginary) > Math.Abs(agreement.Real))
            gain *= new Complex(0, Math.CopySign(1, agreement.Imaginary));
        else if (constellation.Geometry.ExactTurns >= 2 && agreement.Real < 0)
            gain = -gain;

        // Strong pilots fix the gain by themselves, even for data whose energy is far from typical.
        if (!constellation.Geometry.IsConstantModulus)
        {
            Complex pilotGain = pilotOverlap * (order.PilotEnergy / Math.Max(pilotOverlap.Energy(), LeastPilotOverlap));
            if (Slice(top, order, pilotGain, pilotOverlap) > scores[best])
                return indices.AsSpan(0, data);
        }

        Slice(top, order, gain, pilotOverlap);
        return indices.AsSpan(0, data);
    }

    /// <summary>Slices <c>gain v</c> into the indices, and returns <c>|v^H x|^2 / |x|^2</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private double Slice(SplitVector top, SlotOrder order, Complex gain, Complex overlap)
    {
        double energy = order.PilotEnergy;
        for (int layer = 0; layer < order.DataLayers; layer++)
        {
            Complex point = constellation.Points[indices[layer] = constellation.Geometry.Nearest(gain * top[layer])];
            overlap += top[layer].Conjugate() * point;
            energy += point.Energy();
        }

        return overlap.Energy() / energy;
    }

    /// <summary>The same score as <see cref="Slice"/> for every trial, each under its best turn.</summary>
    [MethodImpl(Jit.Hot)]
    private void ScoreTrials(SplitVector top, SlotOrder order, double typicalGain, Complex pilotOverlap)
    {
        var slicer = new Slicer<TVector>(constellation.Geometry, TVector.Splat(1 / typicalGain));
        int turns = constellation.Geometry.ExactTurns, data = order.DataLayers;
        TVector pilotReal = TVector.Splat(pilotOverlap.Real), pilotImaginary = TVector.Splat(pilotOverlap.Imaginary);
        SplitVector gains = trials.Column(0);
        for (int trial = 0; trial < trials.Rows; trial += TVector.Count)
        {
            TVector gainReal = *(TVector*)(gains.Real + trial), gainImaginary = *(TVector*)(gains.Imaginary + trial);
            TVector real = default, imaginary = default, energy = TVector.Splat(order.PilotEnergy);
            for (int layer = 0; layer < data; layer++)
            {
                TVector a = TVector.Splat(top.Real[layer]), b = TVector.Splat(top.Imaginary[layer]);
                TVector pullReal = a * gainReal - b * gainImaginary;
                TVector pullImaginary = TVector.AddProduct(a * gainImaginary, b, gainReal);
                slicer.Slice(pullReal, pullImaginary, out TVector c, out TVector d);
                real += TVector.AddProduct(a * c, b, d);
                imaginary += a * d - b * c;
                energy += TVector.AddProduct(c * c, d, d);
            }

            TVector cross = real * pilotReal + imaginary * pilotImaginary;
            if (turns >= 2)
                cross = TVector.Abs(cross);
            if (turns == 4)
                cross = TVector.Max(cross, TVector.Abs(real * pilotImaginary - imaginary * pilotReal));
            TVector overlap = real * real + imaginary * imaginary + cross + cross + TVector.Splat(pilotOverlap.Energy());
            *(TVector*)(scores.Start + trial) = overlap / energy;
        }
    }
}
