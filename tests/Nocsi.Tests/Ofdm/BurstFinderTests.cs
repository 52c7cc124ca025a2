using System.Numerics;
using System.Runtime.InteropServices;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

public class BurstFinderTests
{
    [Theory]
    [InlineData(1, 1, 1, 300, 10.0)]
    [InlineData(2, 1, 4, 0, 5.0)]
    [InlineData(2, 1, 1, 0, 300.0)]
    [InlineData(4, 2, 14, 37, 5.0)]
    [InlineData(8, 3, 4, 5000, -2.0)]
    [InlineData(64, 1, 4, 100, -12.0)]
    public void Each_burst_is_found_with_its_length_and_offset(int antennas, int users, int taps, int gap, double snrDb)
    {
        var random = new Random(antennas);
        (int Symbols, double Offset)[] plan = [(20, 0.02), (3, -0.74), (46, 0.5), (11, 1.1)];
        var link = new SyntheticBurst(Constellation.Qam16, antennas, users) { Taps = taps };
        SyntheticBurst[] bursts =
            [.. plan.Select(each => link with { PayloadSymbols = each.Symbols, FrequencyOffset = each.Offset })];
        Complex[][][] samples = [.. bursts.Select(burst => burst.Draw(random).Samples)];
        Burst[] found = [.. Reception.Bursts(Renew, AddNoise(Join(gap, samples), Math.Pow(10, -snrDb / 10), random), users)];

        Assert.Equal(bursts.Select(burst => burst.PayloadSymbols), found.Select(burst => burst.PayloadSymbols));
        for (int at = 0, start = gap; at < found.Length; start += samples[at++][0].Length + gap)
        {
            Assert.InRange(found[at].Symbols.Preamble.Start - start, 0, taps - 1);
            Assert.Equal(bursts[at].FrequencyOffset, found[at].Symbols.FrequencyOffset, tolerance: 0.06);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void Silence_noise_a_tone_and_payload_without_its_training_hold_no_burst(int antennas)
    {
        var random = new Random(2);
        Complex[][] burst = new SyntheticBurst(Constellation.Qpsk, antennas) { Taps = 1, PayloadSymbols = 200 }.Draw(random)
            .Samples;
        Complex[][] tone =
            [.. burst.Select(row => row[..2000].Select((_, time) => 3 + Complex.FromPolarCoordinates(1, 0.7 * time)).ToArray())];
        Complex[][] clean = Join(2000, [.. burst.Select(row => row[200..])], tone);

        Assert.Empty(Reception.Bursts(Renew, clean));
        Assert.Empty(Reception.Bursts(Renew, AddNoise(clean, variance: 3, random)));
    }

    [Fact]
    public void A_recording_may_start_and_end_inside_a_burst()
    {
        var random = new Random(3);
        Complex[][] burst = new SyntheticBurst(Constellation.Qpsk, Antennas: 4) { PayloadSymbols = 10 }.Draw(random).Samples;
        Complex[][] samples = AddNoise([.. Join(100, burst, burst, burst).Select(row => row[190..^400])], variance: 0.01, random);

        Assert.Equal(
            [(10, false), (6, true)], Reception.Bursts(Renew, samples).Select(found => (found.PayloadSymbols, found.IsCut)));
        Assert.Equal(
            [(8, false), (6, true)],
            Reception.Bursts(Renew, samples, payloadSymbols: 8).Select(found => (found.PayloadSymbols, found.IsCut)));
    }

    [Theory]
    [InlineData(2, 1, 2)]
    [InlineData(3, 2, 3)]
    [InlineData(1, 2, 1)]
    [InlineData(2, 4, 2)]
    public void A_wrong_number_of_users_is_noticed(int sending, int expected, int reported)
    {
        var random = new Random(4);
        Complex[][] samples = Join(90, new SyntheticBurst(Constellation.Qpsk, Antennas: 4, sending).Draw(random).Samples);
        Assert.Equal(
            reported, Assert.Single(Reception.Bursts(Renew, AddNoise(samples, variance: 0.1, random), expected)).Symbols.Users);
    }

    [Theory]
    [InlineData(2, 2)]
    [InlineData(4, 4)]
    public void The_payload_of_several_users_does_not_pass_for_one_more(int antennas, int users)
    {
        var link = new SyntheticBurst(Constellation.Qpsk, antennas, users) { Taps = 12, PayloadSymbols = 6 };
        FaultBench.ForEachSeed(random =>
            Assert.Equal(0, WrongShare(link with { FrequencyOffset = 0.24 }, count: 60, (samples, _) => samples, random)));
    }

    [Theory]
    [InlineData(-12.5)]
    [InlineData(15.5)]
    public void A_tone_that_matches_the_training_best_seldom_passes_for_it(double subcarrier)
    {
        var link = new SyntheticBurst(Constellation.Qpsk, Antennas: 2) { PayloadSymbols = 6 };
        FaultBench.ForEachSeed(random => Assert.InRange(
            WrongShare(link, count: 200, (samples, gains) => samples.WithTone(subcarrier, powerDb: -8, gains), random), 0, 0.01));
    }

    [Fact]
    public void Bursts_without_silence_between_them_do_not_pile_up_in_memory()
    {
        Complex[] burst = new SyntheticBurst(Constellation.Qpsk, Antennas: 1).Draw(new Random(5)).Samples[0];
        int position = 0, mostHeld = 0;
        var recording = new Recording(antennas: 1, Read, TestContext.Current.CancellationToken);

        Assert.Equal(100, BurstFinder.Find(Renew, recording, new OfdmOptions()).Take(100).Count());
        Assert.InRange(mostHeld, burst.Length, position / 3);

        int Read(Memory<Complex32> buffer)
        {
            Assert.True(MemoryMarshal.TryGetArray(buffer, out ArraySegment<Complex32> held));
            mostHeld = Math.Max(mostHeld, held.Offset + held.Count);
            foreach (ref Complex32 sample in buffer.Span)
                sample = (Complex32)burst[position++ % burst.Length];
            return buffer.Length;
        }
    }

    [Fact]
    public void A_sample_that_is_not_a_number_is_named()
    {
        Complex[][] samples = [new Complex[3000], new Complex[3000]];
        samples[1][2345] = double.NaN;
        InvalidInputException error = Assert.Throws<InvalidInputException>(() => Reception.Bursts(Renew, samples).Count());
        Assert.Contains("Sample 2345 of antenna 1", error.Message, StringComparison.Ordinal);
    }

    /// <summary>The share of bursts with other users or another length than were sent, or that are not there at all.</summary>
    private static double WrongShare(SyntheticBurst link, int count, FaultBench.Fault fault, Random random)
    {
        Complex[][][] bursts = [.. Enumerable.Range(0, count).Select(_ => link.Draw(random).Samples)];
        Burst[] found =
            [.. Reception.Bursts(Renew, fault(AddNoise(Join(431, bursts), variance: 1e-4, random), random), link.Users)];
        int right = found.Count(burst => (burst.Symbols.Users, burst.PayloadSymbols) == (link.Users, link.PayloadSymbols));
        return (double)(Math.Max(found.Length, count) - right) / count;
    }
}
