using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// What a burst's decisions leave, back in the time domain: each slot's window in its place, and zeros in the prefixes.
/// The windows are whitened, while tones go in and come out as the antennas saw them.
/// </summary>
internal sealed class ResidualWindows
{
    private readonly BurstSymbols symbols;
    private readonly Complex[][] rows;
    private readonly int[] starts;
    private readonly int size;

    /// <param name="symbols">The burst.</param>
    /// <param name="residuals">Each slot's bins <c>[antenna, bin]</c>. They are overwritten.</param>
    public ResidualWindows(BurstSymbols symbols, Complex[][] residuals)
    {
        (this.symbols, size) = (symbols, symbols.Frame.FftSize);
        starts = [.. residuals.Select((_, slot) => (int)Math.Max(symbols.WindowStart(slot), 0))];
        rows = [.. Enumerable.Range(0, symbols.Antennas).Select(_ => new Complex[starts.Max() + size])];
        for (int slot = 0; slot < starts.Length; slot++)
        {
            symbols.ToTime(slot, residuals[slot]);
            for (int antenna = 0; antenna < rows.Length; antenna++)
                residuals[slot].AsSpan(antenna * size, size).CopyTo(rows[antenna].AsSpan(starts[slot]));
        }
    }

    public int Length => rows[0].Length;

    public double Energy => rows.Sum(row => ComplexMath.Energy(row));

    /// <inheritdoc cref="Tone.Fit"/>
    public (Tone Tone, double Prominence) Fit(double near, double reach)
    {
        (Tone tone, double prominence) = Tone.Fit(rows, (long)starts.Length * size, near, reach);
        symbols.Whitening.Undo(tone.Amplitudes);
        return (tone, prominence);
    }

    public double EnergyOf(Tone tone) => ComplexMath.Energy(Whitened(tone).Amplitudes) * starts.Length * size;

    public void Add(double factor, Tone tone)
    {
        Tone whitened = Whitened(tone);
        for (int antenna = 0; antenna < rows.Length; antenna++)
        {
            foreach (int start in starts)
                whitened.Add(factor, antenna, start, rows[antenna].AsSpan(start, size));
        }
    }

    private Tone Whitened(Tone tone)
    {
        Complex[] amplitudes = [.. tone.Amplitudes];
        symbols.Whitening.Apply(amplitudes);
        return tone with { Amplitudes = amplitudes };
    }
}
