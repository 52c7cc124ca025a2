using System.Numerics;
using Nocsi.Grids;

namespace Nocsi.Tests.Grids;

/// <summary>A grid like a 5G slot, sent through paths that fade. Units are those of <see cref="GridKnowledge"/>.</summary>
internal sealed record FadingLink
{
    /// <summary>Most of the power early and a few weak echoes, 300 ns r.m.s. at a spacing of 30 kHz.</summary>
    public static ChannelTap[] Urban { get; } =
    [
        new(0, 0.07), new(0.002, 0.39), new(0.006, 0.38), new(0.01, 0.07), new(0.016, 0.055), new(0.032, 0.017),
        new(0.046, 0.011), new(0.078, 0.007),
    ];

    public static ChannelTap[] Flat { get; } = [new(0, 1)];

    public int Antennas { get; init; } = 8;

    public int Symbols { get; init; } = 14;

    public int Subcarriers { get; init; } = 48;

    /// <summary>One for each user.</summary>
    public Constellation[] Constellations { get; init; } = [Constellation.Qpsk];

    /// <summary>These symbols hold two combs of pilots and no data. Users beyond the second share a comb by a code.</summary>
    public int[] PilotSymbols { get; init; } = [2, 11];

    public ChannelTap[] Profile { get; init; } = Urban;

    public double Doppler { get; init; } = 0.0036;

    public double Delay { get; init; }

    public double FrequencyOffset { get; init; }

    public double SnrDb { get; init; }

    /// <summary>Each further user is this much stronger.</summary>
    public double PowerStepDb { get; init; }

    /// <summary>An interferer this far above the noise, with a flat channel.</summary>
    public double? InterfererDb { get; init; }

    /// <summary>The receivers' gains, on signal and noise alike, are spread evenly over this range.</summary>
    public double GainSpreadDb { get; init; }

    /// <summary>Whether each user's paths all come from one direction.</summary>
    public bool OneDirection { get; init; }

    public int Elements => Symbols * Subcarriers;

    public double NoiseVariance => Math.Pow(10, -SnrDb / 10);

    public GridKnowledge Truth => new()
    {
        DelayProfile = Profile,
        Doppler = Doppler,
        Delays = [Delay],
        FrequencyOffsets = [FrequencyOffset],
        Powers = [.. Constellations.Select((_, user) => Math.Pow(10, user * PowerStepDb / 10))],
        NoiseVariance = NoiseVariance,
    };

    public GridLayout Layout()
    {
        var random = new Random(1);
        Complex[] sequence =
            [.. Enumerable.Range(0, Elements).Select(_ => Constellation.Qpsk.Points[random.Next(4)] * Math.Sqrt(2))];
        int codeLength = (Constellations.Length + 1) / 2;
        bool IsPilotSymbol(int at) => PilotSymbols.Contains(at / Subcarriers);
        Complex32 Pilot(int user, int at) => !IsPilotSymbol(at) || at % Subcarriers % 2 != user % 2
            ? default
            : (Complex32)(sequence[at] * Turn((double)(user / 2) * (at % Subcarriers / 2) / codeLength));
        return new GridLayout(Symbols, Subcarriers, [.. Constellations.Select((constellation, user) => new GridUser(
            constellation,
            [.. Enumerable.Range(0, Elements).Select(at => Pilot(user, at))],
            [.. Enumerable.Range(0, Elements).Select(at => !IsPilotSymbol(at))]))]);
    }

    public FadingSlot Draw(GridLayout layout, int seed)
    {
        var random = new Random(seed);
        var received = new Complex[Antennas * Elements];
        var channel = new Complex[layout.Users.Length * received.Length];
        int[] sent = new int[layout.Users.Length * Elements];
        for (int user = 0; user < layout.Users.Length; user++)
        {
            GridUser sender = layout.Users[user];
            Span<Complex> own = channel.AsSpan(user * received.Length, received.Length);
            DrawChannel(random, own, Math.Pow(10, user * PowerStepDb / 20));
            for (int at = 0; at < Elements; at++)
            {
                int index = sent[user * Elements + at] = sender.Data[at] ? random.Next(sender.Constellation.Points.Length) : -1;
                for (int antenna = 0; antenna < Antennas; antenna++)
                {
                    received[antenna * Elements + at] +=
                        own[antenna * Elements + at] * (index < 0 ? sender.Pilots[at] : sender.Constellation.Points[index]);
                }
            }
        }

        double interference = InterfererDb is { } level ? Math.Pow(10, level / 20) : 0;
        Complex[] direction = [.. Enumerable.Range(0, Antennas).Select(_ => Gaussian(random) * interference)];
        Complex[] other = [.. Enumerable.Range(0, Elements).Select(_ => Constellation.Qam16.Points[random.Next(16)])];
        double[] gains =
            [.. Enumerable.Range(0, Antennas).Select(antenna => Math.Pow(10, -GainSpreadDb / 20 * antenna / Antennas))];
        double deviation = Math.Sqrt(NoiseVariance);
        return new FadingSlot(
            layout,
            [.. received.Select((value, at) => (Complex32)(
                (value + deviation * (Gaussian(random) + direction[at / Elements] * other[at % Elements]))
                * gains[at / Elements]))],
            [.. channel.Select((value, at) => (Complex32)(value * gains[at / Elements % Antennas]))],
            sent);
    }

    private static Complex Turn(double cycles) => Complex.FromPolarCoordinates(1, Math.Tau * cycles);

    private static Complex Gaussian(Random random) => Math.Sqrt(-Math.Log(1 - random.NextDouble())) * Turn(random.NextDouble());

    private void DrawChannel(Random random, Span<Complex> channel, double amplitude)
    {
        const int Rays = 4;
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            Span<Complex> own = channel.Slice(antenna * Elements, Elements);
            if (OneDirection && antenna > 0)
            {
                Complex phase = Turn(random.NextDouble());
                for (int at = 0; at < Elements; at++)
                    own[at] = channel[at] * phase;
                continue;
            }

            foreach (ChannelTap tap in Profile)
            {
                (Complex Gain, double Shift)[] rays = [.. Enumerable.Range(0, Rays).Select(_ => (
                    Gaussian(random) * amplitude * Math.Sqrt(tap.Power / Rays),
                    FrequencyOffset + Doppler * double.CosPi(random.NextDouble())))];
                Complex step = Turn(-Delay - tap.Delay);
                for (int symbol = 0; symbol < Symbols; symbol++)
                {
                    Complex value = 0;
                    foreach ((Complex gain, double shift) in rays)
                        value += gain * Turn(shift * symbol);
                    for (int at = symbol * Subcarriers; at < (symbol + 1) * Subcarriers; at++, value *= step)
                        own[at] += value;
                }
            }
        }
    }
}
