using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>
/// Whether interference still causes errors after all that was done against it. The noise beneath the interference predicts an
/// error rate, with the channel that the antennas saw, and a detector's own is held against that.
/// </summary>
internal static class InterferenceCheck
{
    private const int PowerIterations = 8;

    // A channel that is turned this far from the mean of its neighbours', in radians and beyond the noise, is not the true one.
    // That mean must keep some of their energy, which it does not in a null.
    private const double TellingTurn = 0.35;
    private const double TellingDeviations = 3;
    private const double LeastCoherence = 0.25;

    /// <summary>Whether a tone or an interferer was found, and there are antennas enough to judge what it costs.</summary>
    public static bool IsDisturbed(BurstSymbols symbols, Subcarrier[] data) => symbols.Users <= symbols.Antennas
        && (symbols.Tones.Count > 0 || symbols.Whitening.Shrinks || data.Any(subcarrier => subcarrier.Whitening.Shrinks));

    /// <summary>The warning for a tone that was mistaken for data, or null.</summary>
    /// <param name="symbols">The burst.</param>
    /// <param name="data">Its data subcarriers, refined and with their drift still in them.</param>
    public static FitWarning? ToneOnData(BurstSymbols symbols, Subcarrier[] data) =>
        data.FirstOrDefault(subcarrier => IsTurnedByTone(symbols, data, subcarrier)) is { } turned
            ? BurstWarnings.ToneOnData(symbols.Frame.Centered(turned.Bin))
            : null;

    /// <summary>The symbol error rate that the scatter predicts for a detector that takes each channel as constant.</summary>
    public static double TrackedErrorRate(BurstSymbols symbols, Subcarrier[] data, Constellation constellation) =>
        data.SelectMany(subcarrier => Enumerable.Range(0, symbols.Users).Select(subcarrier.Variance))
            .Average(variance => Harm.ErrorRate(variance, constellation));

    /// <summary>The symbol error rate that the burst would have without its interference.</summary>
    public static double UndisturbedErrorRate(BurstSymbols symbols, Subcarrier[] data, Constellation constellation) =>
        UndisturbedErrorRate(
            symbols, data.Select(subcarrier => NoiseSeen(symbols, subcarrier)),
            data.Select(subcarrier => ChannelSeen(symbols, subcarrier)), constellation);

    /// <summary>The same from any detector's findings, as the antennas saw them.</summary>
    /// <param name="symbols">The burst.</param>
    /// <param name="residuals">Each subcarrier's <c>[antenna, slot]</c>.</param>
    /// <param name="channels">Channels <c>[user, antenna]</c> from all over the burst.</param>
    /// <param name="constellation">The points of the data.</param>
    public static double UndisturbedErrorRate(
        BurstSymbols symbols, IEnumerable<Complex[]> residuals, IEnumerable<Complex[]> channels, Constellation constellation)
    {
        double noise = Vectors.Median(residuals.Select(snapshots => NoiseBeneath(symbols, snapshots)));
        return channels.SelectMany(NoiseGains).Average(gain => Harm.ErrorRate(gain * noise, constellation));

        IEnumerable<double> NoiseGains(Complex[] channel)
        {
            var combiner = new ZeroForcing(symbols.Users);
            combiner.Combine(new Complex[symbols.Antennas], channel, new Complex[symbols.Users]);
            return Enumerable.Range(0, symbols.Users).Select(combiner.NoiseGain);
        }
    }

    /// <summary>
    /// A few symbols can look like a tone with other symbols in another channel. Those fit well, and only the neighbours tell.
    /// </summary>
    private static bool IsTurnedByTone(BurstSymbols symbols, Subcarrier[] data, Subcarrier subcarrier)
    {
        OfdmFrame frame = symbols.Frame;
        if (!symbols.HasToneOn(subcarrier.Bin)
            || Array.FindAll(data, other => Math.Abs(frame.Centered(other.Bin) - frame.Centered(subcarrier.Bin)) == 1)
                is not [var one, var another])
        {
            return false;
        }

        (Complex[] first, Complex[] second) = (ChannelSeen(symbols, one), ChannelSeen(symbols, another));
        Complex[] mean = [.. first.Zip(second, (left, right) => (left + right) / 2)];

        // Half of a channel's error is in its phase, and the mean of two has half as much again.
        double variance = 0.75 * (one.Variance(0) + another.Variance(0)) / 2 / (subcarrier.Samples.Length / symbols.Antennas);
        return ComplexMath.Energy(mean) > LeastCoherence * (ComplexMath.Energy(first) + ComplexMath.Energy(second)) / 2
            && Math.Abs(ComplexRows.Dot(mean, ChannelSeen(symbols, subcarrier)).Phase)
                > TellingTurn + TellingDeviations * Math.Sqrt(variance);
    }

    private static Complex[] ChannelSeen(BurstSymbols symbols, Subcarrier subcarrier)
    {
        Complex[] channel = [.. subcarrier.Channel];
        for (int at = 0; at < channel.Length; at += symbols.Antennas)
            Unwhiten(symbols, subcarrier, channel.AsSpan(at, symbols.Antennas));
        return channel;
    }

    private static Complex[] NoiseSeen(BurstSymbols symbols, Subcarrier subcarrier)
    {
        Complex[] snapshots = subcarrier.NoiseSnapshots();
        Unwhiten(symbols, subcarrier, snapshots);
        return snapshots;
    }

    /// <summary>An antenna's noise variance, without the strongest direction if that stands clear of the others.</summary>
    private static double NoiseBeneath(BurstSymbols symbols, Complex[] snapshots)
    {
        (int antennas, int slots) = (symbols.Antennas, snapshots.Length / symbols.Antennas);
        (double energy, int free) = (ComplexMath.Energy(snapshots), slots - symbols.Users);
        if (antennas == 1 || free == 1)
            return energy / (antennas * free);
        double strongest = Spike.Strongest(snapshots, new Complex[antennas], slots, PowerIterations).Power;
        double others = (energy - strongest) / ((antennas - 1) * (free - 1));
        return Significance.ToModel.StandsClear(strongest / free, others, antennas, free) ? others : energy / (antennas * free);
    }

    private static void Unwhiten(BurstSymbols symbols, Subcarrier subcarrier, Span<Complex> matrix)
    {
        subcarrier.Whitening.Undo(matrix);
        symbols.Whitening.Undo(matrix);
    }
}
