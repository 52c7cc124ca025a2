using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Makes a subcarrier's noise white again. A transmitter's distortion arrives along its own channel, so cancelling a strong user
/// leaves it behind, and a detector that expects white noise takes it for a weaker user's signal. With the covariance
/// <c>noise I + sum of distortion[user] h h^H</c>, one shrink along each user's channel in turn whitens it exactly.
/// </summary>
internal sealed class Whitening
{
    // Keeps the map well conditioned when there is next to no noise.
    private const double LeastFactor = 0.03;

    private readonly List<(Complex[] Direction, double Factor)> shrinks = [];

    private Whitening(ReadOnlySpan<Complex> channel, double noise, double[] distortion)
    {
        int antennas = channel.Length / distortion.Length;
        for (int user = 0; user < distortion.Length; user++)
        {
            Complex[] direction = [.. channel.Slice(user * antennas, antennas)];
            Apply(direction, columns: 1);
            double gain = ComplexMath.Energy(direction), excess = distortion[user] * gain;
            if (excess > 0)
            {
                double factor = Math.Max(Math.Sqrt(noise / (noise + excess)), LeastFactor);
                shrinks.Add(([.. direction.Select(value => value / Math.Sqrt(gain))], factor));
            }
        }
    }

    /// <summary>A whitening for each subcarrier. A user's distortion is the median over all of them.</summary>
    public static Whitening[] Fit(Subcarrier[] subcarriers, int users)
    {
        double[] noise = [.. subcarriers.Select(subcarrier => subcarrier.NoiseBesideUsers())];
        double[] distortion = [.. Enumerable.Range(0, users).Select(MedianDistortion)];
        return [.. subcarriers.Zip(noise, (subcarrier, variance) => new Whitening(subcarrier.Channel, variance, distortion))];

        double MedianDistortion(int user) =>
            subcarriers.Select((subcarrier, at) => subcarrier.Distortion(user, noise[at])).Order().ElementAt(noise.Length / 2);
    }

    /// <summary>Whitens a matrix <c>[antenna, column]</c> in place.</summary>
    public void Apply(Span<Complex> matrix, int columns)
    {
        foreach ((Complex[] direction, double factor) in shrinks)
            Scale(direction, factor, matrix, columns);
    }

    /// <summary>Turns a channel that was found in whitened samples into the one that the antennas saw.</summary>
    public void Undo(Span<Complex> channel)
    {
        foreach ((Complex[] direction, double factor) in Enumerable.Reverse(shrinks))
            Scale(direction, 1 / factor, channel, columns: 1);
    }

    private static void Scale(Complex[] direction, double factor, Span<Complex> matrix, int columns)
    {
        for (int column = 0; column < columns; column++)
        {
            Complex along = 0;
            for (int antenna = 0; antenna < direction.Length; antenna++)
                along += direction[antenna].Conjugate() * matrix[antenna * columns + column];
            for (int antenna = 0; antenna < direction.Length; antenna++)
                matrix[antenna * columns + column] += direction[antenna] * along * (factor - 1);
        }
    }
}
