using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>
/// Users whose data is the same, or dependent, differ only in their pilots. Where those are faint, rounding in the data hides the
/// difference from every detector's own score, so the objective of such a block is found again here.
/// </summary>
internal static class FaintPilots
{
    // Below this share of a point's energy, a pilot costs the normal equations more than six digits.
    private const double FaintShare = 1e-10;

    // What is left of a part of a sequence below this share of its energy is rounding.
    private const double RoundingShare = 1e-26;

    public static bool AreIn(Pilots pilots, Constellation constellation) =>
        pilots.Users > 1 && pilots.LeastEnergy < FaintShare * constellation.Geometry.MeanEnergy;

    /// <summary>The energy of the samples in the span of the sequences <c>[user, slot]</c>.</summary>
    public static double Objective(SampleBlock samples, ReadOnlySpan<Complex> symbols, Pilots pilots, int block)
    {
        int slots = pilots.Slots;
        double pilotEnergy = ComplexRows.Energy(pilots.ForBlock(block)), objective = 0;
        Complex[] basis = symbols.ToArray(), received = new Complex[samples.Antennas * slots];
        samples.CopyTo(received);
        for (int first = 0; first < basis.Length; first += slots)
        {
            Span<Complex> sequence = basis.AsSpan(first, slots);
            double energy = ComplexRows.Energy(sequence);
            ProjectOut(basis.AsSpan(0, first), sequence);

            // The pilots' part keeps its own precision, but only once the rounding in the data is cleared away.
            for (int slot = 0; slot < slots; slot++)
            {
                if (pilots.IsData(block, slot) && sequence[slot].Energy() < RoundingShare * energy)
                    sequence[slot] = 0;
            }

            ProjectOut(basis.AsSpan(0, first), sequence);
            double left = ComplexRows.Energy(sequence);
            ComplexRows.Scale(sequence, left > RoundingShare * Math.Min(pilotEnergy, energy) ? 1 / Math.Sqrt(left) : 0);
            for (int row = 0; row < received.Length; row += slots)
                objective += ComplexRows.Dot(sequence, received.AsSpan(row)).Energy();
        }

        return objective;
    }

    private static void ProjectOut(ReadOnlySpan<Complex> basis, Span<Complex> sequence)
    {
        for (int first = 0; first < basis.Length; first += sequence.Length)
            ComplexRows.AddScaled(sequence, -ComplexRows.Dot(basis.Slice(first, sequence.Length), sequence), basis[first..]);
    }
}
