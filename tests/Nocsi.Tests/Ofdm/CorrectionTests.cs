using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.FaultBench;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

/// <summary>The faults that the front end corrects.</summary>
public class CorrectionTests
{
    [Theory]
    [InlineData(10.3, 0.0, 8, 1)]
    [InlineData(10.3, 0.0, 1, 1)]
    [InlineData(-17.0, 20.0, 1, 1)]
    [InlineData(3.5, 30.0, 4, 2)]
    [InlineData(7.2, -5.0, 2, 1)]
    [InlineData(21.0, -18.0, 2, 1)]
    [InlineData(-4.6, -20.0, 2, 1)]
    [InlineData(-4.6, -22.0, 1, 1)]
    [InlineData(29.5, 15.0, 2, 1)]
    [InlineData(0.0, 20.0, 2, 1)]
    [InlineData(0.4, 5.0, 4, 2)]
    public void A_steady_tone_is_removed(double subcarrier, double powerDb, int antennas, int users) => CostsLittle(
        Link("16qam", antennas, users), snrDb: 24, (samples, random) => samples.WithTone(subcarrier, powerDb, random));

    [Fact]
    public void A_weak_tone_on_one_antenna_is_removed_in_any_channel() => CostsLittle(
        Link("16qam", antennas: 1), snrDb: 24, (samples, random) => samples.WithTone(-4.6, -22, random), leastSeeds: 4);

    [Fact]
    public void A_tone_that_misleads_the_channel_of_its_subcarrier_is_removed() => CostsLittle(
        Link("16qam", antennas: 2), snrDb: 24, (samples, random) => samples.WithTone(-4.6, -20, random), leastSeeds: 3);

    [Fact]
    public void Several_tones_and_dc_are_removed_from_a_long_burst() =>
        CostsLittle(Link("qpsk", antennas: 2) with { PayloadSymbols = 400 }, snrDb: 18, SeveralTones);

    [Fact]
    public void In_a_short_burst_they_are_removed_or_a_tone_that_costs_symbols_is_named() => ForEachSeed(random =>
    {
        SyntheticBurst link = Link("qpsk", antennas: 2) with { PayloadSymbols = 5 };
        int seed = random.Next();
        (OfdmReport report, double errorRate) = Receive(link, snrDb: 18, SeveralTones, new Random(seed));
        double without = Receive(link, snrDb: 18, (samples, _) => samples, new Random(seed)).ErrorRate;
        if (report.Warnings.Count == 0)
        {
            Assert.InRange(errorRate, 0, 0.005 + 1.5 * without);
            return;
        }

        Assert.Matches("tone on subcarrier (-13|18) ", Assert.Single(report.Warnings).Message);
        Assert.True(errorRate > without);
        Assert.InRange(errorRate, 0, without + 1.0 / link.Frame.DataBins.Length);
    });

    [Theory]
    [InlineData(10.0, 4, 1, 18.0)]
    [InlineData(30.0, 8, 2, 15.0)]
    [InlineData(10.0, 32, 1, 2.0)]
    public void An_interferer_is_learned(double powerDb, int antennas, int users, double snrDb) => CostsLittle(
        Link("16qam", antennas, users), snrDb, (samples, random) => samples.WithInterferer(powerDb, taps: 1, random),
        unavoidable: (samples, random) => samples.WithKnownInterferer(powerDb, Variance(snrDb), random));

    [Theory]
    [InlineData(0.0, 1, 2, 33.0)]
    [InlineData(10.0, 4, 8, 15.0)]
    [InlineData(-8.0, 4, 4, 20.0)]
    public void An_interferer_that_takes_half_of_the_array_or_more_leaves_few_errors(
        double powerDb, int taps, int antennas, double snrDb) => ForEachSeed(random => Assert.InRange(
        Receive(Link("16qam", antennas), snrDb, (samples, _) => samples.WithInterferer(powerDb, taps, random), random).ErrorRate,
        0, 0.05));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Under_an_interferer_bursts_are_found_wherever_they_start(int users) => ForEachSeed(random =>
    {
        SyntheticBurst link = Link("qpsk", antennas: 8, users) with { PayloadSymbols = 2, Taps = 1 };
        Complex[][][] bursts = [.. Enumerable.Range(0, 16).Select(_ => link.Draw(random).Samples)];
        Complex[][] samples = AddNoise(Join(331, bursts), variance: 0.1, random).WithInterferer(10, taps: 1, random);
        Assert.Equal(
            bursts.Select((burst, at) => (331L + at * (331 + burst[0].Length), 2)),
            Reception.Bursts(Renew, samples, users).Select(burst => (burst.Symbols.Preamble.Start, burst.PayloadSymbols)));
    });

    [Theory]
    [InlineData(10.0, 4, 1)]
    [InlineData(40.0, 8, 2)]
    [InlineData(-400.0, 4, 1)]
    [InlineData(10.0, 3, 1)]
    [InlineData(40.0, 7, 2)]
    [InlineData(-400.0, 3, 1)]
    public void An_antenna_that_hears_only_noise_is_as_good_as_absent(double powerDb, int antennas, int users) => CostsLittle(
        Link("16qam", antennas, users), snrDb: 22, (samples, random) => samples.WithLoudAntenna(powerDb, random),
        unavoidable: (samples, _) => samples[1..]);

    [Fact]
    public void Unequal_gains_do_no_harm() =>
        CostsLittle(Link("16qam", antennas: 12), snrDb: 8, (samples, random) => samples.WithGains(rangeDb: 30, random));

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

    private static Complex[][] SeveralTones(Complex[][] samples, Random random) =>
        samples.WithTone(-12.7, 10, random).WithTone(18.1, 0, random).WithTone(0, 5, random);
}
