using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;
using Nocsi.Ofdm;

namespace Nocsi.Tests.Ofdm;

/// <summary>
/// What can happen to a recording <c>[antenna][time]</c>. Powers are in decibels above a user's at one antenna.
/// </summary>
internal static class Faults
{
    /// <summary>A steady tone, so many subcarrier spacings of a 64-point transform from the carrier.</summary>
    public static Complex[][] WithTone(this Complex[][] samples, double subcarrier, double powerDb, Random random) =>
    [
        .. samples.Select(row => (row, Gain: Amplitude(powerDb) * RandomBlocks.Gaussian(random))).Select(antenna => antenna.row
            .Select((sample, time) => sample + antenna.Gain * Complex.FromPolarCoordinates(1, Math.Tau * subcarrier * time / 64))
            .ToArray()),
    ];

    /// <summary>Noise from one place, through a channel of some taps.</summary>
    public static Complex[][] WithInterferer(this Complex[][] samples, double powerDb, int taps, Random random)
    {
        Complex[] source = [.. Enumerable.Range(0, samples[0].Length + taps).Select(_ => RandomBlocks.Gaussian(random))];
        Complex[][] result = [.. samples.Select(row => row[..])];
        foreach ((Complex[] row, int tap) in result.SelectMany(row => Enumerable.Range(0, taps).Select(tap => (row, tap))))
        {
            Complex gain = Amplitude(powerDb) / Math.Sqrt(taps) * RandomBlocks.Gaussian(random);
            for (int time = 0; time < row.Length; time++)
                row[time] += gain * source[time + tap];
        }

        return result;
    }

    /// <summary>An interferer of one tap, and then the whitening of a receiver that is told its channel and the noise.</summary>
    public static Complex[][] WithKnownInterferer(this Complex[][] samples, double powerDb, double noiseVariance, Random random)
    {
        Complex[][] disturbed = samples.WithInterferer(powerDb, taps: 1, random);
        Complex[] Added(int time) => [.. disturbed.Zip(samples, (after, before) => after[time] - before[time])];
        double power = Enumerable.Range(0, samples[0].Length).Average(time => ComplexRows.Energy(Added(time)));
        Complex[] direction = Added(0);
        ComplexRows.Scale(direction, 1 / Math.Sqrt(ComplexRows.Energy(direction)));
        Complex[] matrix = [.. disturbed.SelectMany(row => row)];
        Whitening.Shrink(direction, 1 / Math.Sqrt(1 + power / noiseVariance)).Apply(matrix);
        return [.. matrix.Chunk(samples[0].Length)];
    }

    /// <summary>Impulsive noise on the first antennas.</summary>
    public static Complex[][] WithNoiseBetween(
        this Complex[][] samples, int start, int end, int antennas, double powerDb, Random random) =>
    [
        .. samples.Select((row, antenna) => row.Select((sample, time) => antenna < antennas && time >= start && time < end
            ? sample + Amplitude(powerDb) * RandomBlocks.Gaussian(random)
            : sample).ToArray()),
    ];

    public static Complex[][] WithLoudAntenna(this Complex[][] samples, double powerDb, Random random) =>
        [.. samples[1..], [.. samples[0].Select(_ => Amplitude(powerDb) * RandomBlocks.Gaussian(random))]];

    public static Complex[][] WithGains(this Complex[][] samples, double rangeDb, Random random) =>
    [
        .. samples.Select(row => (row, Gain: Amplitude(rangeDb * random.NextDouble())))
            .Select(antenna => antenna.row.Select(sample => antenna.Gain * sample).ToArray()),
    ];

    /// <summary>Each antenna starts late by its delay, so it holds as many more samples of noise in front.</summary>
    public static Complex[][] WithDelays(this Complex[][] samples, int[] delays) =>
        [.. samples.Zip(delays, Complex[] (row, delay) => [.. new Complex[delay], .. row, .. new Complex[delays.Max() - delay]])];

    /// <summary>Loses samples or, for a negative count, repeats them.</summary>
    public static Complex[][] Without(this Complex[][] samples, int start, int count) =>
        [.. samples.Select(Complex[] (row) => [.. row[..start], .. row[(start + count)..]])];

    /// <summary>Ten periods of a field like IEEE 802.11's short training field, which fills every fourth bin.</summary>
    public static Complex[] ShortTraining()
    {
        var bins = new Complex[64];
        foreach (int tone in Enumerable.Range(-6, 13).Where(tone => tone != 0))
            bins[(4 * tone + 64) % 64] = Complex.FromPolarCoordinates(Math.Sqrt(52.0 / 12), Math.PI * tone * tone / 12);
        new Fft(64).Inverse(bins);
        return [.. bins, .. bins, .. bins[..32]];
    }

    public static double Amplitude(double decibels) => Math.Pow(10, decibels / 20);
}
