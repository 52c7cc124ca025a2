using System.Numerics;
using Nocsi.Ofdm;

namespace Nocsi.Tests.Ofdm;

/// <summary>Random payload, sent by imperfect radios through a multipath channel.</summary>
internal sealed record SyntheticBurst(Constellation Constellation, int Antennas, int Users = 1)
{
    public static OfdmFrame Renew => OfdmFrame.Renew;

    public OfdmFrame Frame { get; init; } = Renew;

    public int PayloadSymbols { get; init; } = 46;

    /// <summary>Rayleigh taps of equal mean power.</summary>
    public int Taps { get; init; } = 4;

    /// <summary>User 0's, in subcarrier spacings.</summary>
    public double FrequencyOffset { get; init; }

    /// <summary>How much further off each next user is.</summary>
    public double OffsetPerUser { get; init; }

    /// <summary>The deviation that each user's phase gains in a symbol, in radians.</summary>
    public double PhaseNoise { get; init; }

    /// <summary>Noise that each transmitter adds, relative to its signal's amplitude.</summary>
    public double Distortion { get; init; }

    /// <summary>
    /// How far user 0's sampling clock is off, in parts per million. That of each next user is off the other way.
    /// </summary>
    public double ClockPpm { get; init; }

    /// <summary>The largest Doppler shift of a path, in cycles per 100 symbols. Each tap is then a sum of moving paths.</summary>
    public double Doppler { get; init; }

    /// <summary>What each user sends before the burst.</summary>
    public Complex[] LeadIn { get; init; } = [];

    /// <summary>Joins bursts <c>[antenna][time]</c> with silence before each and after the last.</summary>
    public static Complex[][] Join(int gap, params Complex[][][] bursts)
    {
        var silence = new Complex[gap];
        Complex[] Row(int antenna) => [.. bursts.SelectMany(burst => silence.Concat(burst[antenna])), .. silence];
        return [.. Enumerable.Range(0, bursts[0].Length).Select(Row)];
    }

    public static Complex[][] AddNoise(Complex[][] recording, double variance, Random random) =>
        [.. recording.Select(
            row => row.Select(sample => sample + Math.Sqrt(variance) * RandomBlocks.Gaussian(random)).ToArray())];

    /// <summary>
    /// Noise-free samples <c>[antenna][time]</c> of unit power per subcarrier, and the indices <c>[subcarrier, user, symbol]</c>.
    /// </summary>
    public (Complex[][] Samples, int[] Sent) Draw(Random random)
    {
        int symbols = Frame.DataBins.Length * Users * PayloadSymbols;
        int[] sent = [.. Enumerable.Range(0, symbols).Select(at => random.Next(PointsAt(at).Points.Length))];
        Complex[] rows = new OfdmTransmitter(Frame, Users).Transmit([.. sent.Select((index, at) => PointsAt(at).Points[index])]);
        Complex[][] signals =
            [.. rows.Chunk(rows.Length / Users).Select((row, user) => Impair([.. LeadIn, .. row], user, random))];
        Complex[][] samples = [.. Enumerable.Range(0, Antennas).Select(_ => new Complex[signals[0].Length + Taps - 1])];
        foreach ((Complex[] row, Complex[] signal) in samples.SelectMany(row => signals.Select(signal => (row, signal))))
        {
            for (int path = 0, paths = Doppler > 0 ? 4 * Taps : Taps; path < paths; path++)
            {
                Complex gain = RandomBlocks.Gaussian(random) / Math.Sqrt(paths);
                double shift = Doppler > 0 ? Doppler / 100 * Math.Cos(Math.Tau * random.NextDouble()) : 0;
                Complex step = Complex.FromPolarCoordinates(1, Math.Tau * shift / Frame.SymbolLength);
                for (int time = 0; time < signal.Length; time++, gain *= step)
                    row[time + path % Taps] += gain * signal[time];
            }
        }

        return (samples, sent);
    }

    /// <summary>As a receiver samples it whose clock is slow by so many parts in a million.</summary>
    private static Complex[] Resampled(Complex[] signal, double ppm)
    {
        const int Half = 16;
        var resampled = new Complex[signal.Length];
        for (int time = 0; time < signal.Length; time++)
        {
            double place = time * (1 + 1e-6 * ppm);
            for (int near = Math.Max((int)place - Half + 1, 0); near <= Math.Min((int)place + Half, signal.Length - 1); near++)
            {
                double distance = place - near, sinc = distance == 0 ? 1 : double.SinPi(distance) / (Math.PI * distance);
                resampled[time] += signal[near] * sinc * (0.5 + 0.5 * double.CosPi(distance / Half));
            }
        }

        return resampled;
    }

    private Constellation PointsAt(int at) => at % PayloadSymbols < Frame.HeaderSymbols ? Constellation.Bpsk : Constellation;

    private Complex[] Impair(Complex[] signal, int user, Random random)
    {
        double phase = 0, step = 2 * Math.PI * (FrequencyOffset + user * OffsetPerUser) / Frame.FftSize;
        for (int time = 0; time < signal.Length; time++)
        {
            phase += step + PhaseNoise * Math.Sqrt(2.0 / Frame.SymbolLength) * RandomBlocks.Gaussian(random).Real;
            signal[time] *= Complex.FromPolarCoordinates(1, phase) * (1 + Distortion * RandomBlocks.Gaussian(random));
        }

        return ClockPpm == 0 ? signal : Resampled(signal, user % 2 == 0 ? ClockPpm : -ClockPpm);
    }
}
