using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.FaultBench;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

/// <summary>The faults that the front end reports, and that it reports no others.</summary>
public class CheckTests
{
    [Theory]
    [InlineData("bpsk", 1, 1, 8.0, 30)]
    [InlineData("qpsk", 1, 1, 30.0, 1)]
    [InlineData("qpsk", 2, 1, 5.0, 20)]
    [InlineData("qpsk", 32, 1, -7.0, 12)]
    [InlineData("8psk", 3, 3, 20.0, 5)]
    [InlineData("16qam", 1, 1, 15.0, 46)]
    [InlineData("16qam", 8, 4, 10.0, 20)]
    [InlineData("64qam", 2, 2, 28.0, 20)]
    [InlineData("64qam", 4, 1, 300.0, 8)]
    [InlineData("256qam", 4, 1, 22.0, 8)]
    public void A_clean_burst_gets_no_warning_or_remark(string modulation, int antennas, int users, double snrDb, int symbols) =>
        ForEachSeed(random =>
        {
            SyntheticBurst link = Link(modulation, antennas, users) with
            {
                Frame = random.Next(2) == 0 ? Renew : OfdmFrame.Ieee80211a,
                PayloadSymbols = symbols,
                Taps = 1 + random.Next(8),
            };
            (OfdmReport report, _) = Receive(link, snrDb, (samples, _) => samples, random);
            Assert.Empty(report.Warnings);
            Assert.Empty(report.Remarks);
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_single_training_symbol_does_not_pass_for_an_interferer(bool learnsNoise) => ForEachSeed(random =>
    {
        SyntheticBurst link = Link("64qam", antennas: 16) with { Frame = Renew with { TrainingSymbols = 1 }, Taps = 1 };
        Complex[][] samples = AddNoise(Join(200, link.Draw(random).Samples), Variance(15), random);
        OfdmOptions options = Fast(new OfdmOptions { LearnNoise = learnsNoise }, users: 1);
        Assert.Empty(Reception.Receive(link.Frame, link.Constellation, samples, options).Report.Warnings);
    });

    [Theory]
    [InlineData(FitWarning.UnequalNoise, 2)]
    [InlineData(FitWarning.Interference, 2)]
    [InlineData(FitWarning.UnequalNoise, 1)]
    public void Noise_that_was_declared_white_is_checked(string code, int trainingSymbols) => Warns(
        code, Link("qpsk", antennas: 6) with { Frame = Renew with { TrainingSymbols = trainingSymbols } }, snrDb: 15,
        (samples, random) => code == FitWarning.Interference
            ? samples.WithInterferer(-8, taps: 1, random)
            : samples.WithLoudAntenna(0, random),
        new OfdmOptions { LearnNoise = false });

    [Theory]
    [InlineData("16qam", 8, 1, 7, 2000)]
    [InlineData("16qam", 2, 1, 1, 900)]
    [InlineData("qpsk", 1, 1, 9, 1500)]
    [InlineData("64qam", 4, 1, 32, 2300)]
    [InlineData("qpsk", 4, 2, -3, 700)]
    [InlineData("16qam", 4, 1, 14, 470)]
    public void Dropped_samples_are_reported_and_bridged(string modulation, int antennas, int users, int count, int at) =>
        ForEachSeed(random =>
        {
            (OfdmReport report, double errorRate) =
                Receive(Link(modulation, antennas, users), snrDb: 24, (samples, _) => samples.Without(at, count), random);
            FitWarning warning = Assert.Single(report.Warnings);
            Assert.Equal(FitWarning.DroppedSamples, warning.Code);
            Assert.Contains($" {Math.Abs(count)} sample", warning.Message, StringComparison.Ordinal);
            Assert.InRange(errorRate, 0, 0.06);
        });

    [Theory]
    [InlineData(290, 5)]
    [InlineData(305, 20)]
    [InlineData(210, 60)]
    [InlineData(240, 20)]
    [InlineData(250, 9)]
    public void A_loss_within_the_training_is_reported(int at, int count) =>
        Warns(FitWarning.DroppedSamples, Link("16qam", antennas: 2), snrDb: 20, (samples, _) => samples.Without(at, count));

    [Fact]
    public void Zeros_in_place_of_lost_samples_are_reported() => Warns(
        FitWarning.DroppedSamples, Link("qpsk", antennas: 2), snrDb: 15,
        (samples, _) => [.. samples.Select(Complex[] (row) => [.. row[..1500], .. new Complex[200], .. row[1700..]])]);

    [Fact]
    public void Clipping_is_reported() => Warns(
        FitWarning.Misfit, Link("16qam", antennas: 4), snrDb: 25,
        (samples, _) => [.. samples.Select(row => row.Select(sample => sample / Math.Max(3 * sample.Magnitude, 1)).ToArray())]);

    [Fact]
    public void Training_on_another_scale_than_the_points_is_reported() => Warns(
        FitWarning.Pilots, Link("16qam", antennas: 2), snrDb: 25, (samples, _) => samples,
        frame: Renew with
        {
            Training = [.. Renew.Training.Select(value => 2 * value)],
            PilotTones = [.. Renew.PilotTones.Select(tone => (tone.Bin, 2 * tone.Value))],
        });

    [Theory]
    [InlineData("renew", 100)]
    [InlineData("802.11a", 363)]
    public void A_loss_of_more_than_a_symbol_is_reported(string frame, int count) => Warns(
        FitWarning.DroppedSamples, Link("qpsk", antennas: 2) with { Frame = OfdmFrame.BuiltIn[frame] }, snrDb: 20,
        (samples, _) => samples.Without(1500, count));

    [Theory]
    [InlineData(new[] { 1, -1, 1, 1 }, 1, 1)]
    [InlineData(new[] { 1, 1, 1, 1 }, 1, 2)]
    [InlineData(new[] { -1, -1, 1, -1 }, 1, 1)]
    [InlineData(new[] { 1, 1, -1, 1 }, -1, 1)]
    [InlineData(new int[0], 1, 1)]
    public void Pilot_tones_that_are_not_the_frames_are_reported(int[] values, int secondSign, int users) => Warns(
        FitWarning.Pilots,
        Link("qpsk", 2 * users, users) with
        {
            Frame = Renew with
            {
                PilotTones = [.. Renew.PilotTones.Zip(values, (tone, value) => (tone.Bin, (Complex)value))],
                PilotPolarity = [1, secondSign, 1],
            },
        },
        snrDb: 15, (samples, _) => samples, frame: Renew);

    [Theory]
    [InlineData("16qam", "qpsk", 1)]
    [InlineData("qpsk", "16qam", 2)]
    [InlineData("bpsk", "qpsk", 1)]
    [InlineData("8psk", "qpsk", 1)]
    [InlineData("64qam", "16qam", 1)]
    [InlineData("16qam", "64qam", 1)]
    [InlineData("qpsk", "256qam", 1)]
    public void A_wrong_modulation_is_named(string sent, string given, int users) => ForEachSeed(random =>
    {
        SyntheticBurst link = Link(sent, antennas: 4, users);
        Complex[][] samples = AddNoise(Join(200, link.Draw(random).Samples), variance: 0.005, random);
        OfdmReport report = Reception.Receive(Renew, Constellation.Parse(given), samples, Fast(new OfdmOptions(), users)).Report;
        Assert.Contains($"modulation = {sent}.", Assert.Single(report.Warnings).Message, StringComparison.Ordinal);
    });

    [Fact]
    public void Tones_that_fade_within_a_few_symbols_are_still_the_frames()
    {
        var random = new Random(6);
        SyntheticBurst link = Link("qpsk", antennas: 2) with { Doppler = 2 };
        OfdmReport report = Receive(link, snrDb: 25, (samples, _) => samples, random).Report;
        Assert.Equal(FitWarning.Drift, Assert.Single(report.Warnings).Code);
    }

    [Theory]
    [InlineData("16qam", 4, 0.5)]
    [InlineData("qpsk", 2, 2.0)]
    public void A_channel_that_fades_within_a_burst_is_reported(string modulation, int antennas, double doppler) =>
        Warns(FitWarning.Drift, Link(modulation, antennas) with { Doppler = doppler }, snrDb: 25, (samples, _) => samples);
}
