using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>Another way to read a grid's rows. The default reads them as they are.</summary>
/// <param name="Shift">Where subcarrier 0 lies. The row wraps around, as an FFT's bins do.</param>
/// <param name="IsConjugated">Whether the values are conjugated.</param>
/// <param name="IsReversed">Whether the subcarriers run downwards from there.</param>
internal readonly record struct GridView(int Shift = 0, bool IsConjugated = false, bool IsReversed = false)
{
    [MethodImpl(Jit.Inline)]
    public Complex32 Read(ReadOnlySpan<Complex32> row, int subcarrier)
    {
        int place = IsReversed ? Shift - subcarrier : Shift + subcarrier;
        Complex32 value = row[(uint)place < (uint)row.Length ? place : (place % row.Length + row.Length) % row.Length];
        return IsConjugated ? new Complex32(value.Real, -value.Imaginary) : value;
    }
}
