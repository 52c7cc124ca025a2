using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Checks a slot's samples, and brings them into bands and the channel out again.</summary>
internal sealed unsafe class BandLoader<TVector>(BandPlan plan, int antennas, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly Planes raw = arena.Matrix(antennas, plan.Elements);
    private readonly float* lanes = arena.Floats(Arena.Lanes);

    /// <summary>The power of two that brings the largest part of any sample near 1, so that no square leaves the range.</summary>
    public float Scale { get; private set; }

    /// <summary><c>[antenna]</c>: the largest part of any sample, scaled.</summary>
    public float[] Peaks { get; } = new float[antennas];

    /// <summary>Reads every sample, and finds the scale and the peaks.</summary>
    public void Check(in GridSamples samples)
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

    /// <summary>Loads a window's pilots, the samples of their rows and those of a patch, unless the band has them.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load(in GridSamples samples, Band band, Window window, Patch patch, AntennaTransform<TVector> transform)
    {
        if (band.Window != window || band.Loaded.Version != transform.Version)
        {
            (band.Window, band.Loaded) = (window, (transform.Version, false));
            Read(samples, window, plan.PilotPatch, Scale, transform, band.Samples);
            for (int user = 0; user < plan.Users; user++)
            {
                GridUser sender = plan.Layout.Users[user];
                var pilots = new GridSamples(sender.Pilots, 0, plan.Layout.Subcarriers);
                ReadRows(pilots, 0, window, plan.PilotPatch, ((float)sender.SymbolScale, 1), band.Pilots.From(user));
            }
        }

        if (band.Loaded.Whole || patch.EndRow <= plan.PilotRows)
            return;
        Read(samples, window, patch with { FirstRow = Math.Max(patch.FirstRow, plan.PilotRows) }, Scale, transform, band.Samples);
        band.Loaded = (transform.Version, patch == plan.Whole);
    }

    /// <summary>Loads the true channel of a band whose samples are loaded.</summary>
    public void LoadChannel(in GridSamples samples, ReadOnlySpan<Complex32> channel, Band band, AntennaTransform<TVector> transform)
    {
        for (int user = 0; user < plan.Users; user++)
        {
            ReadOnlySpan<Complex32> own = channel[(user * antennas * samples.AntennaStride)..];
            Read(
                new GridSamples(own, samples.AntennaStride, samples.SymbolStride), band.Window, plan.Whole,
                (float)(Scale / plan.Layout.Users[user].SymbolScale), transform, band.Channel(user));
        }

        new Span<float>(band.Trust(0), AntennaGroups.Most * plan.Elements).Fill(1);
    }

    /// <summary>Writes a band's core into <c>[user, antenna, symbol, subcarrier]</c>, on the scale of the samples.</summary>
    [MethodImpl(Jit.Hot)]
    public void WriteChannel(Band band, AntennaTransform<TVector> transform, Span<Complex32> channel)
    {
        GridLayout layout = plan.Layout;
        for (int user = 0; user < plan.Users; user++)
        {
            transform.Undo(band.Channel(user), raw, plan.Elements);
            double factor = layout.Users[user].SymbolScale / Scale;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                for (int row = 0; row < plan.Rows; row++)
                {
                    int first = ((user * antennas + antenna) * layout.Symbols + plan.SymbolOfRow[row]) * layout.Subcarriers;
                    for (int column = band.Window.Core.Start; column < band.Window.Core.End; column++)
                        channel[first + band.Window.First + column] = (Complex32)(raw[antenna, row * plan.Width + column] * factor);
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Read(in GridSamples samples, Window window, Patch patch, float scale, AntennaTransform<TVector> transform, Planes target)
    {
        for (int antenna = 0; antenna < antennas && transform.IsDiagonal; antenna++)
            ReadRows(samples, antenna, window, patch, (scale, transform.Gain(antenna)), target.From(antenna));

        // Row by row through the same scratch, which stays in the first cache.
        for (int row = patch.FirstRow; row < patch.EndRow && !transform.IsDiagonal; row++)
        {
            Patch line = patch with { FirstRow = row, EndRow = row + 1 };
            for (int antenna = 0; antenna < antennas; antenna++)
                ReadRows(samples, antenna, window, line, (scale, 1), raw.From(antenna, -row * plan.Width));
            transform.Apply(raw.From(0, patch.Start), target.From(0, row * plan.Width + patch.Start), patch.Columns);
        }
    }

    /// <summary>The two factors stay apart, because their product could leave the range.</summary>
    [MethodImpl(Jit.Hot)]
    private void ReadRows(in GridSamples samples, int antenna, Window window, Patch patch, (float Scale, float Gain) factors, Planes target)
    {
        int columns = Math.Min(window.Columns, patch.End);
        (TVector scales, TVector gains) = (TVector.Splat(factors.Scale), TVector.Splat(factors.Gain));
        for (int row = patch.FirstRow; row < patch.EndRow; row++)
        {
            Planes line = target.From(0, row * plan.Width);
            fixed (Complex32* source = samples.Row(antenna, plan.SymbolOfRow[row], window.First, columns))
            {
                nint at = patch.Start;
                for (; at + TVector.Count <= columns; at += TVector.Count)
                {
                    (LaneMath<TVector>.Split(source + at) * scales * gains).Store(line, 0, at);

                    // The rows are more streams than the processor follows by itself.
                    if (Sse.IsSupported)
                    {
                        Sse.Prefetch1(source + at + BandPlan.Step);
                        Sse.Prefetch1(source + at + BandPlan.Step + TVector.Count / 2);
                    }
                }

                for (nint rest = at; rest < patch.End; rest += TVector.Count)
                    default(ComplexLanes<TVector>).Store(line, 0, rest);
                for (; at < columns; at++)
                {
                    line.Real[at] = source[at].Real * factors.Scale * factors.Gain;
                    line.Imaginary[at] = source[at].Imaginary * factors.Scale * factors.Gain;
                }
            }
        }
    }

    /// <summary>The largest part of an antenna's samples, and not finite if any of them is not.</summary>
    [MethodImpl(Jit.Hot)]
    private float Peak(in GridSamples samples, int antenna)
    {
        // Without their signs floats order like their bits, and NaN and infinity come last.
        uint peak = 0;
        var peaks = default(TVector);
        for (int symbol = 0; symbol < plan.Rows; symbol++)
        {
            ReadOnlySpan<uint> parts = MemoryMarshal.Cast<Complex32, uint>(samples.Row(antenna, symbol, 0, plan.Layout.Subcarriers));
            fixed (uint* start = parts)
            {
                nint at = 0;
                for (; at + TVector.Count <= parts.Length; at += TVector.Count)
                    peaks = LaneMath<TVector>.MaxOfBits(peaks, TVector.Abs(*(TVector*)(start + at)));
                for (; at < parts.Length; at++)
                    peak = Math.Max(peak, start[at] & int.MaxValue);
            }
        }

        *(TVector*)lanes = peaks;
        for (int lane = 0; lane < TVector.Count; lane++)
            peak = Math.Max(peak, ((uint*)lanes)[lane]);
        return BitConverter.UInt32BitsToSingle(peak);
    }

    private void ThrowAtBadSample(in GridSamples samples)
    {
        for (int row = 0; row < antennas * plan.Rows; row++)
        {
            (int antenna, int symbol) = Math.DivRem(row, plan.Rows);
            ReadOnlySpan<Complex32> values = samples.Row(antenna, symbol, 0, plan.Layout.Subcarriers);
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
