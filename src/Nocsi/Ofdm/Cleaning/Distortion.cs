using System.Numerics;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>
/// A transmitter's distortion arrives along its own channel, so cancelling a strong user leaves it behind, and a detector that
/// expects white noise takes it for a weaker user's signal. With the covariance <c>noise I + sum of distortion[user] h h^H</c>,
/// one shrink along each user's channel in turn whitens it exactly.
/// </summary>
internal static class Distortion
{
    // Keeps the map well conditioned when there is next to no noise.
    private const double LeastFactor = 0.03;

    /// <summary>Whitens each subcarrier. A user's distortion is the median over all of them.</summary>
    public static void Whiten(Subcarrier[] subcarriers, int users)
    {
        double[] noise = [.. subcarriers.Select(subcarrier => subcarrier.NoiseBesideUsers())];
        double[] distortion = [.. Enumerable.Range(0, users).Select(MedianDistortion)];
        foreach ((Subcarrier subcarrier, double variance) in subcarriers.Zip(noise))
        {
            int antennas = subcarrier.Channel.Length / users;
            for (int user = 0; user < users; user++)
            {
                Complex[] direction = [.. subcarrier.Channel.Slice(user * antennas, antennas)];
                double excess = distortion[user] * Vectors.Normalize(direction);
                double factor = Math.Max(Math.Sqrt(variance / (variance + excess)), LeastFactor);
                if (excess > 0)
                    subcarrier.Whiten(Whitening.Shrink(direction, factor));
            }
        }

        double MedianDistortion(int user) =>
            Vectors.Median(subcarriers.Select((subcarrier, at) => subcarrier.Distortion(user, noise[at])));
    }
}
