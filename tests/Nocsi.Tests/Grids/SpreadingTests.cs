using System.Numerics;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Tests.Grids;

public class SpreadingTests
{
    private static readonly Constellation DiagonalBpsk =
        Constellation.FromPoints([new(Math.Sqrt(0.5), Math.Sqrt(0.5)), new(-Math.Sqrt(0.5), -Math.Sqrt(0.5))]);

    private static readonly Dictionary<string, FadingLink> Links = new()
    {
        ["many antennas"] = new() { Antennas = 64, SnrDb = -15 },
        ["one antenna, several bands"] =
            new() { Antennas = 1, Subcarriers = 300, Constellations = [Constellation.Qam16], SnrDb = 15 },
        ["alternating phase"] = new() { Antennas = 16, Constellations = [DiagonalBpsk], SnrDb = -12 },
        ["one pilot symbol"] = new() { Constellations = [Constellation.Qam16], PilotSymbols = [2], Doppler = 0.014, SnrDb = 3 },
        ["two users"] = new() { Antennas = 4, Constellations = [Constellation.Qpsk, Constellation.Qam16], SnrDb = 6 },
    };

    public static TheoryData<string> Names => [.. Links.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_data_rounds_gain_on_spread_data_and_end_near_the_true_channel(string name)
    {
        FadingLink link = Links[name];
        FadingSlot[] slots = [.. Enumerable.Range(0, 4).Select(seed => Draw(link, seed))];
        double Information(GridMethod method, GridKnowledge? told = null)
        {
            var receiver = GridReceiver.Create(slots[0].Layout, link.Antennas, method);
            return slots.Average(slot => slot.Receive(receiver, told));
        }

        (double pilotsOnly, double joint) = (Information(GridMethod.Lmmse), Information(GridMethod.Joint));
        double perfect = Information(GridMethod.PerfectCsi, link.Truth);

        Assert.True(joint > pilotsOnly + 0.01 && joint > perfect - 0.1, $"{pilotsOnly}, {joint} and {perfect}");
    }

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void With_the_true_channel_the_symbols_are_those_of_a_plain_mmse_equaliser(int width)
    {
        var link = new FadingLink { Antennas = 1, Subcarriers = 180, SnrDb = 5 };
        FadingSlot slot = Draw(link, seed: 1);
        var receiver = GridReceiver.Create(slot.Layout, 1, GridMethod.PerfectCsi, detailed: true, (VectorWidth)width);
        var symbols = new Complex32[slot.Layout.Users[0].DataCount];

        slot.Receive(receiver, link.Truth);
        receiver.WriteEqualized(0, symbols);

        Complex[] channel = [.. slot.Channel.Take(link.Subcarriers).Select(value => (Complex)value)];
        Complex[] weights = [.. channel.Select(gain => gain.Conjugate() / (gain.Energy() + link.NoiseVariance))];
        double bias = weights.Zip(channel, (weight, gain) => (weight * gain).Real).Average();
        Complex[] expected = Dft([.. weights.Select((weight, at) => weight * slot.Received[at] / bias)], sign: 1);
        Assert.All(expected, (value, at) => Assert.InRange((value - symbols[at]).Magnitude, 0, 1e-4));
    }

    [Fact]
    public void Feedback_of_the_true_bits_cancels_what_the_symbols_leak_into_each_other()
    {
        FadingLink link = Links["one antenna, several bands"] with { SnrDb = 8 };
        FadingSlot slot = Draw(link, seed: 2);
        var receiver = GridReceiver.Create(slot.Layout, 1, GridMethod.Joint);
        double before = slot.Receive(receiver);

        slot.Bits(0).Select(bit => 40f * bit - 20).ToArray().CopyTo(receiver.Priors(0));
        receiver.Refine(slot.Samples);

        Assert.InRange(slot.Information(receiver), before + 0.05, 0.99);
    }

    private static Complex[] Dft(Complex[] values, int sign) => [.. values.Select((_, bin) => values
        .Select((value, at) => value * Complex.FromPolarCoordinates(1, sign * Math.Tau * bin * at / values.Length))
        .Aggregate(Complex.Add) / Math.Sqrt(values.Length))];

    /// <summary>A slot of the link, in which each user's data symbols are replaced by their DFT.</summary>
    private static FadingSlot Draw(FadingLink link, int seed)
    {
        bool alternates = link.Constellations[0] == DiagonalBpsk;
        Spreading spreading = alternates ? Spreading.DftOfAlternatingPhase : Spreading.Dft;
        var layout = new GridLayout(
            link.Symbols, link.Subcarriers, [.. link.Layout().Users.Select(user => user with { Spreading = spreading })]);
        FadingSlot slot = link.Draw(layout, seed);
        for (int first = 0; first < slot.Sent.Length; first += link.Subcarriers)
        {
            if (slot.Sent[first] < 0)
                continue;
            (int user, int start) = Math.DivRem(first, link.Elements);
            Complex[] points =
                [.. slot.Sent.Skip(first).Take(link.Subcarriers).Select(index => link.Constellations[user].Points[index])];
            Complex[] spread = Dft(
                [.. points.Select((point, at) => alternates && at % 2 == 1 ? point * Complex.ImaginaryOne : point)], sign: -1);
            for (int place = 0; place < link.Antennas * link.Subcarriers; place++)
            {
                (int antenna, int subcarrier) = Math.DivRem(place, link.Subcarriers);
                int at = antenna * link.Elements + start + subcarrier;
                Complex change = slot.Channel[user * slot.Received.Length + at] * (spread[subcarrier] - points[subcarrier]);
                slot.Received[at] = (Complex32)(slot.Received[at] + change);
            }
        }

        return slot;
    }
}
