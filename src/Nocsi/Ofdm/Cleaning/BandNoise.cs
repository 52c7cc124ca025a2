using System.Numerics;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>
/// Whitens the subcarriers by what their decisions leave. The whole band shows the antennas' noise best. An interferer's
/// direction changes across the band as a user's does, so groups of neighbouring subcarriers then learn their own.
/// </summary>
internal static class BandNoise
{
    // Snapshots for a group, which find an interferer about as strong as the noise, and the most that the whole band uses.
    private const int GroupSnapshots = 128;
    private const int MaxSnapshots = 2048;

    /// <summary>What a sample of the subcarriers shows.</summary>
    /// <param name="subcarriers">The subcarriers.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="floor">A smaller variance counts as this.</param>
    public static BurstNoise Learn(Subcarrier[] subcarriers, int antennas, double floor)
    {
        int slots = subcarriers[0].Samples.Length / antennas, count = Math.Clamp(MaxSnapshots / slots, 1, subcarriers.Length);
        var snapshots = new Complex[antennas * count * slots];
        for (int at = 0; at < count; at++)
        {
            Complex[] noise = subcarriers[at * subcarriers.Length / count].NoiseSnapshots();
            for (int antenna = 0; antenna < antennas; antenna++)
                noise.AsSpan(antenna * slots, slots).CopyTo(snapshots.AsSpan((antenna * count + at) * slots));
        }

        return new BurstNoise(snapshots, antennas, floor);
    }

    /// <summary>Replaces any earlier whitening. Returns whether any subcarrier's noise was not white.</summary>
    public static bool Whiten(Subcarrier[] subcarriers, int antennas, double signalPower)
    {
        Array.ForEach(subcarriers, subcarrier => subcarrier.Unwhiten());
        Subcarrier[] ordered = [.. subcarriers.OrderBy(subcarrier => subcarrier.Frequency)];
        int groups =
            (int)Math.Clamp((long)ordered.Length * ordered[0].Samples.Length / antennas / GroupSnapshots, 1, ordered.Length);
        bool found = WhitenTogether(ordered);
        for (int group = 0; group < groups && groups > 1; group++)
            found |= WhitenTogether(ordered[(group * ordered.Length / groups)..((group + 1) * ordered.Length / groups)]);
        return found;

        bool WhitenTogether(Subcarrier[] some)
        {
            Whitening whitening = Learn(some, antennas, BurstNoise.LeastShare * signalPower).Whitening;
            if (!whitening.IsIdentity)
                Array.ForEach(some, subcarrier => subcarrier.Whiten(whitening));
            return !whitening.IsIdentity;
        }
    }
}
