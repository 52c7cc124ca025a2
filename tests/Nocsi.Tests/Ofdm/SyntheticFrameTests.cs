using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

public class SyntheticFrameTests(ITestOutputHelper output)
{
    private const int Silence = 100;

    [Theory]
    [InlineData("256qam", 1, 1, 0.3, 1e-15)]
    [InlineData("64qam", 4, 2, -0.9, 1)]
    [InlineData("8psk", 2, 2, 0.0, 1e15)]
    [InlineData("bpsk", 6, 4, 0.11, 1)]
    public void Without_noise_every_symbol_and_the_offset_are_right(
        string modulation, int antennas, int users, double offset, double scale)
    {
        var burst = new SyntheticBurst(Constellation.Parse(modulation), antennas, users)
        {
            FrequencyOffset = offset,
            OffsetPerUser = 0.002,
        };
        (Complex[][] samples, int[] sent) = burst.Draw(new Random(1));
        Complex[][] scaled = [.. samples.Select(row => row.Select(sample => sample * scale).ToArray())];
        OfdmResult reception = Reception.OfOnlyBurst(Renew, burst.Constellation, scaled, users);

        Assert.Equal(sent, reception.Indices());
        Assert.Equal(offset + 0.001 * (users - 1), reception.FrequencyOffset[0], tolerance: 2e-4);
    }

    [Theory]
    [InlineData(48, 1, false)]
    [InlineData(128, 3, true)]
    [InlineData(256, 1, true)]
    public void Other_frames_are_received_too(int fftSize, int trainingSymbols, bool hasTones)
    {
        var random = new Random(fftSize);
        int[] used = [.. Enumerable.Range(0, fftSize).Where(bin => bin != 0 && Math.Abs(bin - fftSize / 2) > fftSize / 5)];
        int[] tones = hasTones ? [used[3], used[^5]] : [];
        Complex RandomPoint() => Constellation.Qpsk.Points[random.Next(4)];
        var frame = new OfdmFrame
        {
            FftSize = fftSize,
            Prefix = fftSize / 6,
            Training =
                [.. Enumerable.Range(0, fftSize).Select(bin => used.Contains(bin) ? RandomPoint() : 0)],
            TrainingSymbols = trainingSymbols,
            DataBins = [.. used.Except(tones)],
            PilotTones = [.. tones.Select(bin => (bin, Complex.ImaginaryOne))],
            PilotPolarity = [1, -1, -1],
            MaxFrequencyOffset = 0.5,
        };
        var burst = new SyntheticBurst(Constellation.Qam16, Antennas: 8, Users: 2)
        {
            Frame = frame,
            PayloadSymbols = 25,
            FrequencyOffset = 0.21,
            OffsetPerUser = 0.005,
            PhaseNoise = 0.01,
        };
        (Complex[][] samples, int[] sent) = burst.Draw(random);

        OfdmResult reception =
            Reception.OfOnlyBurst(frame, burst.Constellation, AddNoise(Join(Silence, samples), 0.01, random), users: 2);
        Assert.Equal(sent, reception.Indices());
    }

    [Fact]
    public void A_dc_offset_stronger_than_the_signal_does_no_harm()
    {
        var random = new Random(7);
        var burst = new SyntheticBurst(Constellation.Qam16, Antennas: 4) { FrequencyOffset = 0.4 };
        (Complex[][] samples, int[] sent) = burst.Draw(random);
        samples = AddNoise(Join(Silence, samples), variance: 1e-3, random);
        samples = [.. samples.Select((row, antenna) => row.Select(sample => sample + new Complex(3, antenna)).ToArray())];

        Assert.Equal(sent, Reception.OfOnlyBurst(Renew, burst.Constellation, samples, users: 1).Indices());
    }

    [Fact]
    public void The_estimated_snr_and_evm_are_those_of_the_link()
    {
        var random = new Random(5);
        var burst = new SyntheticBurst(Constellation.Qpsk, Antennas: 32) { Taps = 8 };
        Complex[][] samples = AddNoise(Join(Silence, burst.Draw(random).Samples), variance: 0.5, random);
        OfdmReport quality = Reception.OfOnlyBurst(Renew, burst.Constellation, samples, users: 1).Report;

        Assert.Equal(3, quality.SnrDb.GetValueOrDefault(), tolerance: 0.5);
        Assert.Equal(Math.Sqrt(0.5 / 32), quality.Evm.GetValueOrDefault(), tolerance: 0.012);
    }

    [Fact]
    public void Two_users_whose_channels_are_alike_are_told_apart_by_two_antennas()
    {
        var random = new Random(1);
        var burst = new SyntheticBurst(Constellation.Qam16, Antennas: 2, Users: 2);
        (Complex[][] clean, int[] sent) = burst.Draw(random);
        Complex[][] samples = AddNoise(Join(Silence, clean), variance: 1e-3, random);
        int[] ours = Reception.OfOnlyBurst(Renew, burst.Constellation, samples, users: 2).Indices();
        int[] theirs = new ConventionalReceiver(Renew, burst.Constellation, 2, burst.PayloadSymbols).Receive(samples, Silence)
            .Indices;

        Assert.True(Reception.Differences(ours, sent) < Reception.Differences(theirs, sent));
    }

    [Fact]
    public void Whitening_a_users_distortion_leaves_the_reported_channel_as_it_was()
    {
        var random = new Random(6);
        var burst = new SyntheticBurst(Constellation.Qpsk, Antennas: 8, Users: 2) { Taps = 1, Distortion = 0.15 };
        Complex[][] samples = burst.Draw(random).Samples;
        OfdmResult reception =
            Reception.OfOnlyBurst(Renew, burst.Constellation, AddNoise(samples, variance: 1e-3, random), users: 2);

        // With one tap, the power of a user's training at an antenna is the channel's gain in each of 52 of the 64 bins.
        for (int link = 0; link < 16; link++)
        {
            double power = samples[link % 8].Skip(link / 8 * 160 + 32).Take(128).Average(sample => Math.Pow(sample.Magnitude, 2));
            double found = Enumerable.Range(0, 48).Average(block => reception.Detection.Channel[block * 16 + link].Magnitude);
            Assert.InRange(found / Math.Sqrt(power * 64 / 52), 0.92, 1.05);
        }
    }

    [Theory]
    [InlineData("qpsk", 2, 1, 8.0)]
    [InlineData("16qam", 8, 1, 6.0)]
    [InlineData("qpsk", 64, 1, -8.0)]
    [InlineData("qpsk", 8, 2, 2.0)]
    [InlineData("16qam", 16, 4, 6.0)]
    public void We_err_less_than_the_conventional_receiver_does_with_a_decibel_more(
        string modulation, int antennas, int users, double snrDb)
    {
        var burst = new SyntheticBurst(Constellation.Parse(modulation), antennas, users)
        {
            FrequencyOffset = 0.2,
            OffsetPerUser = 0.004,
            PhaseNoise = 0.02,
        };
        var conventional = new ConventionalReceiver(Renew, burst.Constellation, users, burst.PayloadSymbols);
        (Complex[][] Samples, int[] Sent)[] drawn =
            [.. Enumerable.Range(0, Comparison.Trials).Select(seed => burst.Draw(new Random(seed)))];
        Comparison.Trial[] trials = [.. drawn.Select(trial => new Comparison.Trial(Join(Silence, trial.Samples), trial.Sent))];

        var comparison =
            Comparison.Run(conventional, trials, Silence, burst.FrequencyOffset, noiseVariance: Math.Pow(10, -snrDb / 10));
        output.WriteLine($"{modulation}, {antennas} antennas, {users} users, {snrDb} dB: {comparison}");
        Assert.True(comparison.GainDb > 1, $"{comparison}");
    }
}
