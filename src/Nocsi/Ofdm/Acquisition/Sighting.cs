using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>A burst that only some antennas show. The others may be too far off to align, and show it again.</summary>
/// <param name="Start">The instant at which it starts.</param>
/// <param name="Antenna">The antenna that shows it best.</param>
/// <param name="Lacking">The antennas that do not show it.</param>
/// <param name="Payload">The best antenna's first payload <c>[data bin][symbol]</c>, each bin with an energy of 1.</param>
internal sealed record Sighting(long Start, int Antenna, int[] Lacking, Complex[][] Payload)
{
    private const double TellingDeviations = 6;

    /// <summary>Whether another has the same payload, and each lacks the other's antenna.</summary>
    public bool Repeats(Sighting other)
    {
        if (!Lacking.Contains(other.Antenna) || !other.Lacking.Contains(Antenna))
            return false;

        // A bin's coherence by chance is larger in a short burst, and its deviation is as large as its mean.
        double coherence = Payload.Zip(other.Payload, (own, others) => ComplexRows.Dot(own, others).Energy()).Sum();
        double chance =
            Payload.Zip(other.Payload, (own, others) => own.Zip(others, Complex.Multiply).Sum(ComplexMath.Energy)).Sum();
        return coherence > chance * (1 + TellingDeviations / Math.Sqrt(Payload.Length));
    }
}
