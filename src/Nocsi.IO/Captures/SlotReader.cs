using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>
/// Reads slots in single precision. A slot of doubles is first scaled by a power of two, since it may lie outside that range.
/// No result depends on the scale.
/// </summary>
internal sealed class SlotReader(ArrayReader grids)
{
    // Its inverse is still finite.
    private const double LeastScale = 1e-307;

    private readonly Complex[] wide = new Complex[grids.NeedsDouble ? grids.ItemLength : 0];

    /// <summary>Reads as many slots as fit, and returns their number: 0 at the end.</summary>
    public int Read(Span<Complex32> slots)
    {
        if (wide.Length == 0)
            return grids.Read(slots);
        int count = 0;
        for (; !slots.IsEmpty && grids.Read(wide) > 0; count++, slots = slots[wide.Length..])
            Narrow(MemoryMarshal.Cast<Complex, double>(wide), MemoryMarshal.Cast<Complex32, float>(slots));
        return count;
    }

    private static void Narrow(ReadOnlySpan<double> parts, Span<float> narrow)
    {
        // A NaN or an infinity is passed over here, and reported by the receiver with its place.
        double largest = LeastScale;
        foreach (double part in parts)
        {
            if (Math.Abs(part) > largest && double.IsFinite(part))
                largest = Math.Abs(part);
        }

        double scale = Math.ScaleB(1, -Math.ILogB(largest));
        for (int at = 0; at < parts.Length; at++)
            narrow[at] = (float)(scale * parts[at]);
    }
}
