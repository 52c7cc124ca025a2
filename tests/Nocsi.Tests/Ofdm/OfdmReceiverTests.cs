using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

public class OfdmReceiverTests
{
    [Theory]
    [InlineData(1, null, 9)]
    [InlineData(2, null, 9)]
    [InlineData(2, 8, 4)]
    [InlineData(1, 3, 1)]
    public void Bursts_of_unequal_length_are_padded_or_split_with_their_header(int users, int? blockLength, int dataSlots)
    {
        (Complex[][] samples, int[][] sent) = Record(users, 5, 9, 1);
        var options = new OfdmOptions { Users = users, BlockLength = blockLength, Detector = new() { Soft = true, Threads = 1 } };
        OfdmResult result = Reception.Receive(OfdmFrame.Ieee80211a, Constellation.Qam16, samples, options);
        DetectionResult found = result.Detection;

        Assert.Equal((3, dataSlots), (result.Report.Bursts, found.DataSlots));
        Assert.Equal(sent, Reception.Payloads(result));
        Assert.Equal((1, 200), (result.HeaderSlots[0], result.BurstStart[0] / 4 * 4));
        Assert.Empty(result.Report.Warnings);
        for (int bit = 0; bit < found.Bits.Length; bit++)
            Assert.Equal(found.Bits[bit] < 0 ? 0 : 2 * found.Bits[bit] - 1, Math.Sign(found.Llr[bit]));
        Assert.Equal(sent.Sum(burst => 4 * burst.Length - 3 * 48 * users), found.Bits.Length - found.Bits.Count((sbyte)-1));
        for (int at = 0; at < found.Symbols.Length; at++)
            Assert.InRange((found.Symbols[at] - result.Combined[at]).Magnitude, 0, 0.3);
    }

    [Fact]
    public void A_stream_that_cannot_be_rewound_goes_by_its_first_burst_and_loses_nothing()
    {
        (Complex[][] samples, int[][] sent) = Record(users: 1, 4, 10);
        OfdmReception stream = new OfdmReceiver(OfdmFrame.Ieee80211a, Constellation.Qam16)
            .Open(Reception.Reader(samples), samples.Length, rewind: null, TestContext.Current.CancellationToken);
        List<(int Burst, int FirstSymbol, int Symbols)> parts = [];
        while (stream.Next() is { } part)
            parts.Add((part.Burst[0], part.FirstSymbol[0], Reception.Payloads(part)[0].Length / 48));

        Assert.Equal((null, 4, 2), (stream.Blocks, stream.DataSlots, sent.Length));
        Assert.Equal([(0, 0, 4), (1, 0, 4), (1, 4, 4), (1, 8, 2)], parts);
        Assert.Contains("were split", Assert.Single(stream.Report.Remarks), StringComparison.Ordinal);
    }

    [Fact]
    public void A_surveyed_recording_gives_the_same_symbols_as_a_single_reading()
    {
        var random = new Random(2);
        Complex[][] samples = Record(users: 1, 9, 9, 4).Samples.WithDelays([0, 0, 0, 0, 40, 40])
            .WithTone(10.3, 0, random).WithInterferer(-10, taps: 1, random);
        OfdmReception stream = new OfdmReceiver(OfdmFrame.Ieee80211a, Constellation.Qam16)
            .Open(Reception.Reader(samples), samples.Length, rewind: null, TestContext.Current.CancellationToken);
        List<Complex> combined = [];
        while (stream.Next() is { } part)
            combined.AddRange(part.Combined);

        OfdmResult surveyed = Reception.Receive(OfdmFrame.Ieee80211a, Constellation.Qam16, samples, new OfdmOptions());
        Assert.Equal(3, surveyed.Report.Bursts);
        Assert.Equal(combined, surveyed.Combined.ToArray());
    }

    [Fact]
    public void A_recording_that_changes_after_its_survey_is_refused()
    {
        Complex[][] samples = Record(users: 1, 4).Samples;
        SampleReader read = Reception.Reader(samples);
        InvalidInputException error = Assert.Throws<InvalidInputException>(() =>
            new OfdmReceiver(OfdmFrame.Ieee80211a, Constellation.Qam16).Open(
                buffer => read(buffer), samples.Length, rewind: () => read = Reception.Reader(samples.Without(0, 50)),
                TestContext.Current.CancellationToken));
        Assert.Contains("rewound", error.Message, StringComparison.Ordinal);
    }

    private static (Complex[][] Samples, int[][] Sent) Record(int users, params int[] lengths)
    {
        var random = new Random(1);
        var link = new SyntheticBurst(Constellation.Qam16, Antennas: 6, users) { Frame = OfdmFrame.Ieee80211a };
        (Complex[][] Samples, int[] Sent)[] drawn =
            [.. lengths.Select(length => (link with { PayloadSymbols = length }).Draw(random))];
        return (AddNoise(Join(200, [.. drawn.Select(each => each.Samples)]), 1e-3, random), [.. drawn.Select(each => each.Sent)]);
    }
}
