using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

// What a subcarrier's estimates tell about its noise, and its whitening.
internal sealed partial class Subcarrier
{
    /// <summary>What <see cref="Samples"/> have gone through, after the whitening that all bins share.</summary>
    public Whitening Whitening { get; private set; } = new();

    public void Whiten(Whitening step)
    {
        step.Apply(Samples);
        for (int user = 0; user < users; user++)
            step.Apply(channel.AsSpan(user * antennas, antennas));
        Whitening.Append(step);
        combiner.Combine(Samples, channel, combined);
    }

    public void Unwhiten()
    {
        Whitening.Undo(Samples);
        for (int user = 0; user < users; user++)
            Whitening.Undo(channel.AsSpan(user * antennas, antennas));
        Whitening = new Whitening();
    }

    /// <summary><c>[antenna, slot]</c>: the samples less what was probably sent.</summary>
    public Complex[] Residual() => Less(expected);

    /// <summary>
    /// The residual, as it would be with the true symbols. Soft decisions take some of the noise along the users' channels for
    /// signal, so as much is put back, with phases that follow nothing else.
    /// </summary>
    public Complex[] NoiseSnapshots() =>
        Less([.. expected.Select((mean, at) => mean + Math.Sqrt(doubt[at]) * Vectors.Turn((double)at * at))]);

    /// <summary>The noise variance in the directions that no user's channel has or, if there are none, in the training.</summary>
    public double NoiseBesideUsers()
    {
        if (antennas <= users)
            return trainingNoise;
        combiner.Combine(Samples, channel, combined);
        return ComplexMath.Energy(Less(combined)) / ((antennas - users) * (slots - users));
    }

    /// <summary>The variance of a user's combined symbols that white noise does not explain.</summary>
    public double Distortion(int user, double noise) => variance[user] - noise * combiner.NoiseGain(user);

    private Complex[] Less(Complex[] sent)
    {
        Complex[] rest = [.. Samples];
        for (int link = 0; link < channel.Length; link++)
            ComplexRows.AddScaled(rest.AsSpan(link % antennas * slots, slots), -channel[link], Row(sent, link / antennas));
        return rest;
    }
}
