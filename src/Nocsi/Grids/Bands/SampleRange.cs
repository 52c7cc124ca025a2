using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Finds how large a slot's samples are. It reads every one, so it is also where bad ones are found.</summary>
internal sealed unsafe class SampleRange<TVector>(GridLayout layout, int antennas)
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>The power of two that brings the largest part of any sample near 1, so that no square leaves the range.</summary>
    public float Scale { get; private set; }

    /// <summary><c>[antenna]</c>: the largest part of any sample, scaled.</summary>
    public float[] Peaks { get; } = new float[antennas];

    public void Measure(in GridSamples samples)
    {
        float largest = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            Peaks[antenna] = Peak(samples, antenna);
            largest = Math.Max(largest, Peaks[antenna]);
        }

        if (!float.IsFinite(largest))
            ThrowAtBadSample(samples);
        Scale = largest == 0 ? 1 : MathF.ScaleB(1, Math.Clamp(-MathF.ILogB(largest), -126, 126));
        for (int antenna = 0; antenna < antennas; antenna++)
            Peaks[antenna] *= Scale;
    }

    /// <summary>The largest part of an antenna's samples, and not finite if any of them is not.</summary>
    [MethodImpl(Jit.Hot)]
    private float Peak(in GridSamples samples, int antenna)
    {
        // Without their signs floats order like their bits, and NaN and infinity come last.
        uint peak = 0;
        var peaks = default(TVector);
        for (int symbol = 0; symbol < layout.Symbols; symbol++)
        {
            ReadOnlySpan<uint> parts = MemoryMarshal.Cast<Complex32, uint>(samples.Row(antenna, symbol, 0, layout.Subcarriers));
            fixed (uint* start = parts)
            {
                nint at = 0;
                for (; at + TVector.Count <= parts.Length; at += TVector.Count)
                    peaks = LaneMath<TVector>.MaxOfBits(peaks, TVector.Abs(*(TVector*)(start + at)));
                for (; at < parts.Length; at++)
                    peak = Math.Max(peak, start[at] & int.MaxValue);
            }
        }

        TVector lanes = peaks;
        for (int lane = 0; lane < TVector.Count; lane++)
            peak = Math.Max(peak, ((uint*)&lanes)[lane]);
        return BitConverter.UInt32BitsToSingle(peak);
    }

    private void ThrowAtBadSample(in GridSamples samples)
    {
        for (int row = 0; row < antennas * layout.Symbols; row++)
        {
            (int antenna, int symbol) = Math.DivRem(row, layout.Symbols);
            ReadOnlySpan<Complex32> values = samples.Row(antenna, symbol, 0, layout.Subcarriers);
            for (int at = 0; at < values.Length; at++)
            {
                if (float.IsFinite(values[at].Real) && float.IsFinite(values[at].Imaginary))
                    continue;
                string kind = float.IsNaN(values[at].Real) || float.IsNaN(values[at].Imaginary) ? "NaN" : "infinite";
                throw new InvalidInputException(
                    $"The sample at antenna {antenna}, symbol {samples.FirstSymbol + symbol}, subcarrier " +
                    $"{samples.FirstSubcarrier + at} (counting from 0) is {kind}. Remove the block or replace the sample.");
            }
        }
    }
}
