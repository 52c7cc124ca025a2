using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

public class IdentifyTests
{
    [Theory]
    [InlineData("renew", 1, "16qam", 15.0, true)]
    [InlineData("renew", 3, "qpsk", 15.0, true)]
    [InlineData("802.11a", 1, "64qam", 25.0, true)]
    [InlineData("802.11a", 2, "8psk", 20.0, true)]
    [InlineData("renew", 1, "256qam", 3.0, false)]
    public void The_frame_the_users_and_a_modulation_that_shows_are_named(
        string frame, int users, string modulation, double snrDb, bool shows)
    {
        var random = new Random(1);
        var link = new SyntheticBurst(Constellation.Parse(modulation), Antennas: 4, users)
        {
            Frame = OfdmFrame.BuiltIn[frame],
            PayloadSymbols = 12,
        };
        Complex[][] samples = AddNoise(Join(100, link.Draw(random).Samples), Math.Pow(10, -snrDb / 10), random);
        Assert.Equal(new OfdmGuess(frame, users, shows ? link.Constellation : null), Identify(samples));
    }

    [Theory]
    [InlineData(1, 0.0)]
    [InlineData(2, 0.9)]
    [InlineData(2, 0.995)]
    public void Sound_holds_no_burst(int channels, double smoothness)
    {
        // Notes with their overtones, as the left and the right channel of one complex row or as real rows, over a rumble.
        var random = new Random(channels);
        (var sound, double rumble, double pitch) = (new double[30_000], 0, 0);
        for (int time = 0; time < sound.Length; time++)
        {
            pitch = time % 1500 == 0 ? 0.02 + 0.2 * random.NextDouble() : pitch;
            rumble = smoothness * rumble + smoothness * RandomBlocks.Gaussian(random).Real;
            sound[time] = rumble + Enumerable.Range(1, 8).Sum(overtone => Math.Sin(overtone * pitch * time) / overtone);
        }

        Assert.Null(Identify(channels == 1
            ? [[.. sound.Zip(sound[3..], (left, right) => new Complex(left, right))]]
            : [[.. sound[..^3].Select(left => (Complex)left)], [.. sound[3..].Select(right => (Complex)right)]]));
    }

    [Fact]
    public void A_pure_tone_holds_no_burst() =>
        Assert.Null(Identify(new Complex[][] { new Complex[9000], new Complex[9000] }.WithTone(5.3, powerDb: 0, new Random(1))));

    [Fact]
    public void A_mirrored_stream_that_cannot_be_rewound_is_refused_with_its_fix()
    {
        Complex[] burst = new SyntheticBurst(Constellation.Qpsk, Antennas: 1).Draw(new Random(1)).Samples[0];
        SampleReader read = Reception.Reader([[.. burst.Select(sample => new Complex(sample.Imaginary, sample.Real))]]);
        var receiver = new OfdmReceiver(Renew, Constellation.Qpsk);
        InvalidInputException error = Assert.Throws<InvalidInputException>(() =>
            receiver.Open(read, antennas: 1, rewind: null, TestContext.Current.CancellationToken));
        Assert.Contains("Add mirror = true", error.Message, StringComparison.Ordinal);
    }

    private static OfdmGuess? Identify(Complex[][] samples)
    {
        SampleReader read = Reception.Reader(samples);
        return OfdmReceiver.Identify(
            buffer => read(buffer), () => read = Reception.Reader(samples), samples.Length,
            TestContext.Current.CancellationToken);
    }
}
