using System.Globalization;
using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

/// <summary>Each kind of fault on synthetic bursts. NOCSI_OFDM_SEEDS repeats every case with more channels and noise.</summary>
public class FaultTests
{
    private static readonly int Seeds =
        int.Parse(Environment.GetEnvironmentVariable("NOCSI_OFDM_SEEDS") ?? "1", CultureInfo.InvariantCulture);

    private delegate Complex[][] Fault(Complex[][] samples, Random random);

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
    [InlineData(10.3, 0.0, 8, 1)]
    [InlineData(10.3, 0.0, 1, 1)]
    [InlineData(-17.0, 20.0, 1, 1)]
    [InlineData(3.5, 30.0, 4, 2)]
    [InlineData(7.2, -5.0, 2, 1)]
    [InlineData(21.0, -18.0, 2, 1)]
    [InlineData(-4.6, -20.0, 2, 1)]
    [InlineData(29.5, 15.0, 2, 1)]
    [InlineData(0.0, 20.0, 2, 1)]
    [InlineData(0.4, 5.0, 4, 2)]
    public void A_steady_tone_is_removed(double subcarrier, double powerDb, int antennas, int users) => CostsLittle(
        Link("16qam", antennas, users), snrDb: 24, (samples, random) => samples.WithTone(subcarrier, powerDb, random));

    [Theory]
    [InlineData(5)]
    [InlineData(400)]
    public void Several_tones_and_dc_are_removed_from_short_and_long_bursts(int symbols) => CostsLittle(
        Link("qpsk", antennas: 2) with { PayloadSymbols = symbols }, snrDb: 18,
        (samples, random) => samples.WithTone(-12.7, 10, random).WithTone(18.1, 0, random).WithTone(0, 5, random));

    [Theory]
    [InlineData(0.0, 1, 2, 1, 33.0)]
    [InlineData(10.0, 1, 4, 1, 18.0)]
    [InlineData(30.0, 1, 8, 2, 15.0)]
    [InlineData(10.0, 4, 8, 1, 15.0)]
    [InlineData(-8.0, 4, 4, 1, 20.0)]
    [InlineData(10.0, 1, 32, 1, 2.0)]
    public void An_interferer_is_learned(double powerDb, int taps, int antennas, int users, double snrDb) => CostsLittle(
        Link("16qam", antennas, users), snrDb, (samples, random) => samples.WithInterferer(powerDb, taps, random));

    [Theory]
    [InlineData(10.0, 4, 1)]
    [InlineData(40.0, 8, 2)]
    [InlineData(-400.0, 4, 1)]
    public void An_antenna_that_hears_only_noise_does_no_harm(double powerDb, int antennas, int users) => CostsLittle(
        Link("16qam", antennas, users), snrDb: 22, (samples, random) => samples.WithLoudAntenna(powerDb, random));

    [Fact]
    public void Unequal_gains_do_no_harm() =>
        CostsLittle(Link("16qam", antennas: 12), snrDb: 8, (samples, random) => samples.WithGains(rangeDb: 30, random));

    [Theory]
    [InlineData(FitWarning.UnequalNoise)]
    [InlineData(FitWarning.Interference)]
    public void Noise_that_was_declared_white_is_checked(string code) => Warns(
        code, Link("qpsk", antennas: 6), snrDb: 15,
        (samples, random) => code == FitWarning.Interference
            ? samples.WithInterferer(-8, taps: 1, random)
            : samples.WithLoudAntenna(0, random),
        new OfdmOptions { LearnNoise = false });

    [Theory]
    [InlineData(50.0, 125, 1, true)]
    [InlineData(-50.0, 900, 1, true)]
    [InlineData(50.0, 100, 2, true)]
    [InlineData(-50.0, 150, 1, false)]
    public void A_clock_offset_is_followed(double ppm, int symbols, int users, bool hasTones) => ForEachSeed(random =>
    {
        SyntheticBurst link = Link("16qam", 2 + 2 * users, users) with
        {
            Frame = hasTones ? Renew : Renew with { PilotTones = [] },
            ClockPpm = ppm,
            PayloadSymbols = symbols,
        };
        (OfdmReport report, double errorRate) = Receive(link, snrDb: 20, (samples, _) => samples, random);
        Assert.InRange(errorRate, 0, 0.005);
        Assert.Empty(report.Warnings);
    });

    [Theory]
    [InlineData(1, 15.0, new[] { 0, 0, 0, 0, 30, 30, 30, 30 })]
    [InlineData(1, 22.0, new[] { 64, 0 })]
    [InlineData(1, 18.0, new[] { 0, 160, 0, 160 })]
    [InlineData(1, 18.0, new[] { 17, 17, 0, 17 })]
    [InlineData(2, 18.0, new[] { 0, 0, 45, 45, 1000, 1000 })]
    [InlineData(1, 18.0, new[] { 500, 0, 500, 500 })]
    public void Antennas_that_start_late_are_aligned(int users, double snrDb, int[] delays) => ForEachSeed(random =>
    {
        (OfdmReport report, double errorRate) =
            Receive(Link("16qam", delays.Length, users), snrDb, (samples, _) => samples, random, delays);
        Assert.InRange(errorRate, 0, 0.005);
        Assert.Empty(report.Warnings);
        Assert.Contains("aligned", Assert.Single(report.Remarks), StringComparison.Ordinal);
    });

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
        Assert.Contains($"--modulation {sent}.", Assert.Single(report.Warnings).Message, StringComparison.Ordinal);
    });

    [Theory]
    [InlineData("16qam", 4, 0.5)]
    [InlineData("qpsk", 2, 2.0)]
    public void A_channel_that_fades_within_a_burst_is_reported(string modulation, int antennas, double doppler) =>
        Warns(FitWarning.Drift, Link(modulation, antennas) with { Doppler = doppler }, snrDb: 25, (samples, _) => samples);

    [Theory]
    [InlineData(1, 0, 0.0, 30.0)]
    [InlineData(1, 60, 0.0, 30.0)]
    [InlineData(1, 75, 15.0, 30.0)]
    [InlineData(2, 20, -10.0, 25.0)]
    [InlineData(4, 250, 10.0, 10.0)]
    [InlineData(16, 40, 0.0, -2.0)]
    public void A_burst_ends_at_the_right_symbol_before_the_next_ones_short_training(
        int antennas, int gap, double nextDb, double snrDb) => ForEachSeed(random =>
    {
        SyntheticBurst link = Link("64qam", antennas) with { PayloadSymbols = 7, LeadIn = Faults.ShortTraining() };
        Complex[][] Next() =>
            [.. link.Draw(random).Samples.Select(row => row.Select(sample => sample * Faults.Amplitude(nextDb)).ToArray())];

        // The recording ends inside the third burst's training.
        Complex[][] samples = [.. Join(gap, link.Draw(random).Samples, Next(), Next()).Select(row => row[..^(gap + 650)])];
        Assert.Equal(
            [7, 7], Reception.Bursts(Renew, AddNoise(samples, Variance(snrDb), random)).Select(burst => burst.PayloadSymbols));
    });

    private static SyntheticBurst Link(string modulation, int antennas, int users = 1) =>
        new(Constellation.Parse(modulation), antennas, users)
        {
            FrequencyOffset = 0.27,
            OffsetPerUser = 0.003,
            PhaseNoise = 0.01,
        };

    private static double Variance(double snrDb) => Math.Pow(10, -snrDb / 10);

    private static OfdmOptions Fast(OfdmOptions options, int users) =>
        options with { Users = users, Detector = new() { Kind = users == 1 ? DetectorKind.Fast : null, Threads = 1 } };

    private static void ForEachSeed(Action<Random> test)
    {
        string[] failures = [.. Enumerable.Range(0, Seeds)
            .Select(seed => Record.Exception(() => test(new Random(seed))) is { } error ? $"Seed {seed}: {error.Message}" : null)
            .OfType<string>()];
        Assert.True(failures.Length == 0, $"{failures.Length} of {Seeds} failed. {string.Join(" | ", failures)}");
    }

    /// <summary>The fault causes no warning, and hardly more errors than the same burst has without it.</summary>
    private static void CostsLittle(SyntheticBurst link, double snrDb, Fault fault) => ForEachSeed(random =>
    {
        int seed = random.Next();
        (OfdmReport report, double errorRate) = Receive(link, snrDb, fault, new Random(seed));
        Assert.Empty(report.Warnings);
        if (errorRate > 0.005)
            Assert.InRange(errorRate, 0, 0.005 + 1.5 * Receive(link, snrDb, (samples, _) => samples, new Random(seed)).ErrorRate);
    });

    private static void Warns(
        string code, SyntheticBurst link, double snrDb, Fault fault, OfdmOptions? options = null, OfdmFrame? frame = null) =>
        ForEachSeed(random =>
        {
            Complex[][] samples = fault(AddNoise(Join(200, link.Draw(random).Samples), Variance(snrDb), random), random);
            OfdmResult result =
                Reception.Receive(frame ?? link.Frame, link.Constellation, samples, Fast(options ?? new(), link.Users));
            Assert.Equal([code], result.Report.Warnings.Select(warning => warning.Code));
        });

    private static (OfdmReport Report, double ErrorRate) Receive(
        SyntheticBurst link, double snrDb, Fault fault, Random random, int[]? delays = null)
    {
        (Complex[][] clean, int[] sent) = link.Draw(random);
        clean = delays is null ? clean : clean.WithDelays(delays);
        Complex[][] samples = fault(AddNoise(Join(200, clean), Variance(snrDb), random), random);
        OfdmResult result =
            Reception.Receive(link.Frame, link.Constellation, samples, Fast(new() { BlockLength = 200 }, link.Users));
        return (result.Report, (double)Reception.Differences(Assert.Single(Reception.Payloads(result)), sent) / sent.Length);
    }
}
