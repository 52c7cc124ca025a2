using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Brings a slot's samples into bands, scaled and transformed, and the channel out again.</summary>
internal sealed unsafe class BandLoader<TVector>(
    BandPlan plan, SampleRange<TVector> range, AntennaTransform<TVector> transform, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly int antennas = range.Peaks.Length;
    private readonly Planes raw = arena.Matrix(range.Peaks.Length, plan.Elements);

    /// <summary>Null unless the slot is damaged.</summary>
    public ElementWeights<TVector>? Weights { get; set; }

    /// <summary>Loads a window's pilots and the samples of their rows, or of the whole, unless the band has them.</summary>
    /// <exception cref="OperationCanceledException">
    /// The samples' token is cancelled. Every pass comes here for every band.
    /// </exception>
    [MethodImpl(Jit.Hot)]
    public void Load(in GridSamples samples, Band band, Window window, bool whole)
    {
        samples.Cancellation.ThrowIfCancellationRequested();
        if (band.Window != window || band.Loaded.Version != transform.Version)
        {
            (band.Window, band.Loaded) = (window, (transform.Version, false));
            Read(samples, window, plan.PilotPatch, range.Scale, band.Samples);
            for (int user = 0; user < plan.Users; user++)
            {
                GridUser sender = plan.Layout.Users[user];
                var pilots = new GridSamples(sender.Pilots, 0, plan.Layout.Subcarriers);
                ReadRows(pilots, 0, window, plan.PilotPatch, ((float)sender.SymbolScale, 1), band.Pilots.From(user));
            }

            Weights?.Apply(band, 0, plan.PilotRows);
        }

        if (band.Loaded.Whole || !whole)
            return;
        Read(samples, window, plan.Whole with { FirstRow = plan.PilotRows }, range.Scale, band.Samples);
        Weights?.Apply(band, plan.PilotRows, plan.Rows);
        band.Loaded = (transform.Version, true);
    }

    /// <summary>Loads one vector of columns, in the rows with data, into <c>[antenna, row * lanes + lane]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void LoadTile(in GridSamples samples, Window window, int column, Planes tile)
    {
        int firstRow = window.Core.FirstRow, lanes = Math.Min(TVector.Count, window.Columns - column);
        Planes target = transform.IsDiagonal ? tile : raw;
        TVector scale = TVector.Splat(range.Scale);
        Complex32* padded = stackalloc Complex32[TVector.Count];
        fixed (Complex32* values = samples.Values)
        fixed (int* symbols = plan.SymbolOfRow)
        {
            // This stays inside the samples, since the range has read all of them.
            Complex32* first = values + window.First + column;
            for (int antenna = 0; antenna < antennas; antenna++, first += samples.AntennaStride)
            {
                TVector gain = TVector.Splat(transform.IsDiagonal ? transform.Gain(antenna) : 1);
                Planes line = target.From(antenna);
                for (nint row = firstRow, rows = plan.Rows, stride = samples.SymbolStride; row < rows; row++)
                {
                    Complex32* source = first + symbols[row] * stride;
                    Prefetch(source + 2 * Arena.Lanes);
                    if (lanes < TVector.Count)
                    {
                        for (int lane = 0; lane < lanes; lane++)
                            padded[lane] = source[lane];
                        source = padded;
                    }

                    (LaneMath<TVector>.Split(source) * scale * gain).Store(line, 0, row * TVector.Count);
                }
            }
        }

        int start = firstRow * TVector.Count;
        if (!transform.IsDiagonal)
            transform.Apply(target.From(0, start), tile.From(0, start), plan.Rows * TVector.Count - start);
    }

    /// <summary>Loads the true channel of a band whose samples are loaded.</summary>
    public void LoadChannel(in GridSamples samples, ReadOnlySpan<Complex32> channel, Band band)
    {
        for (int user = 0; user < plan.Users; user++)
        {
            ReadOnlySpan<Complex32> own = channel[(user * antennas * samples.AntennaStride)..];
            Read(
                new GridSamples(own, samples.AntennaStride, samples.SymbolStride), band.Window, plan.Whole,
                (float)(range.Scale / plan.Layout.Users[user].SymbolScale), band.Channel(user));
        }

        new Span<float>(band.InverseNoise(0), AntennaGroups.Most * plan.Elements).Fill(1);
    }

    /// <summary>Writes a band's core into <c>[user, antenna, symbol, subcarrier]</c>, on the scale of the samples.</summary>
    [MethodImpl(Jit.Hot)]
    public void WriteChannel(Band band, Span<Complex32> channel)
    {
        GridLayout layout = plan.Layout;
        for (int user = 0; user < plan.Users; user++)
        {
            transform.Undo(band.Channel(user), raw, plan.Elements);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                for (int row = 0; row < plan.Rows; row++)
                {
                    int first = ((user * antennas + antenna) * layout.Symbols + plan.SymbolOfRow[row]) * layout.Subcarriers;
                    Complex factor = (Weights?.Gains[row] ?? 1) * (layout.Users[user].SymbolScale / range.Scale);
                    for (int column = band.Window.Core.Start; column < band.Window.Core.End; column++)
                    {
                        channel[first + band.Window.First + column] =
                            (Complex32)(raw[antenna, row * plan.Width + column] * factor);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Asks for a vector of samples ahead of time. The rows are more streams than the processor follows by itself.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static void Prefetch(Complex32* samples)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch1(samples);
        if (TVector.Count == Arena.Lanes)
            Sse.Prefetch1(samples + Arena.Lanes / 2);
    }

    [MethodImpl(Jit.Hot)]
    private void Read(in GridSamples samples, Window window, Patch patch, float scale, Planes target)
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
    private void ReadRows(
        in GridSamples samples, int antenna, Window window, Patch patch, (float Scale, float Gain) factors, Planes target)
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
                    Prefetch(source + at + BandPlan.Step);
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
}
