using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// How damage reaches the channel fit, which knows nothing of it. An element's sample is multiplied by an amplitude that brings
/// its noise down to the usual. What was sent there is multiplied by the same amplitude, and by its symbol's gain.
/// </summary>
internal sealed unsafe class ElementWeights<TVector>(BandPlan plan, int antennas, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly float* amplitudes = arena.Floats(plan.Rows * Arena.Padded(plan.Layout.Subcarriers));

    /// <summary><c>[row]</c>: the symbol's complex gain, which all antennas and users share.</summary>
    public Complex[] Gains { get; } = new Complex[plan.Rows];

    /// <summary><c>[subcarrier]</c>, padded to whole vectors. None is 0.</summary>
    public float* Amplitudes(int row) => amplitudes + row * Arena.Padded(plan.Layout.Subcarriers);

    public void Reset()
    {
        new Span<float>(amplitudes, plan.Rows * Arena.Padded(plan.Layout.Subcarriers)).Fill(1);
        Array.Fill(Gains, Complex.One);
    }

    /// <summary>Weighs the rows of a band that have just been loaded.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(Band band, int firstRow, int endRow)
    {
        for (int row = firstRow; row < endRow; row++)
        {
            for (int column = 0; column < plan.Width; column += TVector.Count)
            {
                nint at = row * plan.Width + column;
                TVector amplitude = Amplitude(band, row, column);
                for (int antenna = 0; antenna < antennas; antenna++)
                    (ComplexLanes<TVector>.Load(band.Samples, antenna, at) * amplitude).Store(band.Samples, antenna, at);
                for (int user = 0; user < plan.Users && row < plan.PilotRows; user++)
                    (ComplexLanes<TVector>.Load(band.Pilots, user, at) * Gain(row) * amplitude).Store(band.Pilots, user, at);
            }
        }
    }

    /// <summary>Turns a band's beliefs about the symbols into those about the weighted symbols, or back.</summary>
    [MethodImpl(Jit.Hot)]
    public void WeighBeliefs(Band band, bool isUndone = false)
    {
        for (int row = 0; row < plan.Rows; row++)
        {
            for (int column = 0; column < plan.Width; column += TVector.Count)
            {
                nint at = row * plan.Width + column;
                ComplexLanes<TVector> factor =
                    isUndone ? InverseFactor(band, row, column) : Gain(row) * Amplitude(band, row, column);
                for (int user = 0; user < plan.Users; user++)
                {
                    (ComplexLanes<TVector>.Load(band.Means, user, at) * factor).Store(band.Means, user, at);
                    *(TVector*)(band.Variances(user) + at) *= factor.Energy;
                    *(TVector*)(band.Doubts(user) + at) *= factor.Energy;
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    public TVector Amplitude(Band band, int row, int column) => *(TVector*)(Amplitudes(row) + band.Window.First + column);

    [MethodImpl(Jit.Inline)]
    public ComplexLanes<TVector> Gain(int row) =>
        new(TVector.Splat((float)Gains[row].Real), TVector.Splat((float)Gains[row].Imaginary));

    /// <summary>What takes a weighted symbol back to the one that was sent.</summary>
    [MethodImpl(Jit.Inline)]
    public ComplexLanes<TVector> InverseFactor(Band band, int row, int column) =>
        Gain(row).Conjugate * (TVector.Splat(1) / (Gain(row).Energy * Amplitude(band, row, column)));
}
