using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// One subcarrier of a burst, with the working estimates from which its users' phases are measured. The model is
/// <c>X[antenna, slot] = sum over users of H[user, antenna] turn[user, slot] x[user, slot] + noise</c>.
/// </summary>
internal sealed partial class Subcarrier
{
    // The noise level that the training gave counts as this many symbols when the payload revises it.
    private const int PriorSymbols = 4;

    // No radio is cleaner than 60 dB, and a floor keeps noise-free input finite.
    private const double LeastDistortion = 1e-6;

    private readonly Constellation constellation;
    private readonly Complex[] channel, combined, expected;
    private readonly double[] doubt, variance, residual;
    private readonly double trainingNoise;
    private readonly ZeroForcing combiner;
    private readonly UserMatrix overlap, inverse;
    private readonly int users, antennas, slots, trainingSlots;

    /// <param name="burst">The burst.</param>
    /// <param name="bin">The FFT bin.</param>
    /// <param name="received">Each slot's bins <c>[antenna, bin]</c>.</param>
    /// <param name="first">The training's channel <c>[user, antenna]</c>, and its noise variance.</param>
    /// <param name="constellation">The points of the data.</param>
    public Subcarrier(
        BurstSymbols burst, int bin, Complex[][] received, (Complex[] Channel, double Noise) first, Constellation constellation)
    {
        (users, antennas, slots, trainingSlots) = (burst.Users, burst.Antennas, received.Length, burst.TrainingSlots);
        (Bin, Frequency) = (bin, 2 * Math.PI * burst.Frame.Centered(bin) / burst.Frame.FftSize);
        (Samples, Known) = (new Complex[antennas * slots], burst.Frame.Known(bin, users, slots));
        for (int at = 0; at < Samples.Length; at++)
            Samples[at] = received[at % slots][at / slots * burst.Frame.FftSize + bin];
        (channel, this.constellation) = (first.Channel, constellation);
        (combined, expected, doubt) = (new Complex[Known.Length], new Complex[Known.Length], new double[Known.Length]);
        (combiner, residual, trainingNoise) = (new ZeroForcing(users), new double[users], first.Noise);
        (overlap, inverse, HeaderSymbols) = (new UserMatrix(users), new UserMatrix(users), burst.Frame.HeaderSymbols);
        combiner.Combine(Samples, channel, combined);
        variance = [.. Enumerable.Range(0, users).Select(user => Floored(1.5 * first.Noise * combiner.NoiseGain(user)))];
    }

    public int Bin { get; }

    /// <summary>The distance from the carrier, in radians per sample.</summary>
    public double Frequency { get; }

    /// <summary>How many of the first payload symbols are BPSK.</summary>
    public int HeaderSymbols { get; set; }

    /// <summary><c>[antenna, slot]</c>.</summary>
    public Complex[] Samples { get; }

    /// <summary><c>[user, slot]</c>: training and pilot tones, and zero for data and silence.</summary>
    public Complex[] Known { get; }

    /// <summary><c>[user, antenna]</c>.</summary>
    public ReadOnlySpan<Complex> Channel => channel;

    /// <summary>A user's payload symbol, with the antennas combined.</summary>
    public Complex Combined(int user, int symbol) => combined[user * slots + trainingSlots + symbol];

    /// <summary>The noise variance of a user's combined symbols.</summary>
    public double Variance(int user) => variance[user];

    /// <summary>
    /// The combined symbol times the conjugate of what was probably sent, over its noise variance. Its angle is what is left of
    /// the user's phase after <paramref name="turn"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public Complex Compare(int user, int slot, Complex turn)
    {
        int at = user * slots + slot;
        Complex symbol = combined[at] * turn.Conjugate();
        (Complex mean, doubt[at], _, _) = slot < trainingSlots || Known[at] != Complex.Zero
            ? new SoftDecision(Known[at], 0, 0, 0)
            : SoftDecision.Of(symbol, variance[user], slot < trainingSlots + HeaderSymbols ? Constellation.Bpsk : constellation);
        expected[at] = mean;
        residual[user] += slot < trainingSlots ? 0 : (symbol - mean).Energy() + doubt[at];
        return symbol * mean.Conjugate() * (1 / variance[user]);
    }

    /// <summary>Starts a round in which every symbol is compared once.</summary>
    public void BeginRound() => Array.Clear(residual);

    /// <summary>Fits the noise levels and the channel to the soft decisions of the round.</summary>
    /// <param name="turns"><c>[user, slot]</c>: the users' phases as unit phasors.</param>
    [MethodImpl(Jit.Hot)]
    public void Refit(ReadOnlySpan<Complex> turns)
    {
        for (int at = 0; at < expected.Length; at++)
            expected[at] *= turns[at];
        var ridge = new double[users];
        for (int user = 0; user < users; user++)
        {
            variance[user] = Floored((PriorSymbols * variance[user] + residual[user]) / (PriorSymbols + slots - trainingSlots));
            ridge[user] = doubt.Skip(user * slots).Take(slots).Sum();
            for (int other = 0; other < users; other++)
                overlap[user, other] = ComplexRows.Dot(Row(expected, user), Row(expected, other));
        }

        inverse.SetInverse(overlap, ridge);
        Array.Clear(channel);
        for (int link = 0; link < channel.Length; link++)
        {
            (int other, int antenna) = Math.DivRem(link, antennas);
            Complex correlation = ComplexRows.Dot(Row(expected, other), Row(Samples, antenna));
            for (int user = 0; user < users; user++)
                channel[user * antennas + antenna] += inverse[user, other] * correlation;
        }

        combiner.Combine(Samples, channel, combined);
    }

    /// <summary>
    /// Takes the users' phases out of <see cref="Samples"/>. A slot is first turned back as a whole. What is left of each user's
    /// phase is then undone along that user's channel, which is linear in the samples and so favours no decision.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void RemoveTurns(ReadOnlySpan<Complex> turns)
    {
        for (int slot = 0; slot < slots; slot++)
        {
            bool isTraining = slot < trainingSlots;
            Complex common = turns[(isTraining ? slot * users / trainingSlots : 0) * slots + slot].Conjugate();
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ref Complex sample = ref Samples[antenna * slots + slot];
                sample *= common;
                for (int user = 1; user < users && !isTraining; user++)
                {
                    int at = user * slots + slot;
                    sample += channel[user * antennas + antenna] * combined[at] * (turns[at].Conjugate() - common);
                }
            }
        }
    }

    private ReadOnlySpan<Complex> Row(Complex[] matrix, int row) => matrix.AsSpan(row * slots, slots);

    private double Floored(double noise) => Math.Max(noise, LeastDistortion * constellation.Geometry.MeanEnergy);
}
