using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>How well single antennas match a preamble's training, at delays around it.</summary>
internal sealed class DelayProfiles(OfdmFrame frame, Recording recording, Preamble preamble)
{
    private readonly DelayWindow window = new(frame, preamble.Spread);

    private readonly int[] bodies =
        [.. Enumerable.Range(0, preamble.Users * frame.TrainingSymbols)
            .Select(slot => (int)frame.BodyStart(slot, preamble.Users))];

    /// <summary>The evidence in one of the values that <see cref="Of"/> gives.</summary>
    public double Evidence(double match) => window.Evidence(match, bodies.Length);

    /// <summary>
    /// For each antenna, the share of the energy beyond chance, at each delay from <c>-reach</c> to <c>reach</c>.
    /// </summary>
    public IEnumerable<double[]> Of(IEnumerable<int> antennas, int reach)
    {
        int span = 2 * reach + preamble.Users * frame.TrainingLength + window.Width + 1;
        var spectrum = new Complex[BitOperations.RoundUpToPowerOf2((uint)span)];
        var filter = new TrainingFilter(frame, spectrum.Length, [preamble.FrequencyOffset]);
        var fft = new Fft(spectrum.Length);
        foreach (int antenna in antennas)
        {
            recording.Copy(antenna, preamble.FirstPath - reach, spectrum);
            fft.Forward(spectrum);
            spectrum[0] = 0;
            Vectors.Normalize(spectrum);
            var shares = new double[filter.Instants];
            filter.AddShares(spectrum, [shares]);
            yield return Profile(shares, 2 * reach + 1);
        }
    }

    /// <summary>Training that is off by whole symbols still matches in all but one of them, so the weakest counts.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] Profile(double[] shares, int delays)
    {
        (double[] sums, double[] profile) = (new double[shares.Length + 1], new double[delays]);
        for (int at = 0; at < shares.Length; at++)
            sums[at + 1] = sums[at] + shares[at];
        for (int delay = 0; delay < delays; delay++)
        {
            double weakest = double.MaxValue;
            for (int repeat = 0; repeat < frame.TrainingSymbols; repeat++)
            {
                double sum = 0;
                for (int slot = repeat; slot < bodies.Length; slot += frame.TrainingSymbols)
                    sum += sums[delay + bodies[slot] + window.Width] - sums[delay + bodies[slot]];
                weakest = Math.Min(weakest, sum);
            }

            profile[delay] = window.Excess(weakest / window.Width / preamble.Users);
        }

        return profile;
    }
}
