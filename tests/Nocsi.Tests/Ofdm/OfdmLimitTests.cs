using System.Numerics;
using Nocsi.Ofdm;
using static Nocsi.Tests.Ofdm.FaultBench;
using static Nocsi.Tests.Ofdm.SyntheticBurst;

namespace Nocsi.Tests.Ofdm;

/// <summary>Faults past what the front end can correct. They must not give wrong symbols in silence.</summary>
public class OfdmLimitTests
{
    [Theory]
    [InlineData(0.0, 1, 2, 25.0)]
    [InlineData(10.0, 4, 8, 15.0)]
    [InlineData(-3.0, 4, 4, 20.0)]
    [InlineData(-8.0, 4, 4, 20.0)]
    public void An_interferer_leaves_a_low_error_rate_or_a_warning(double powerDb, int taps, int antennas, double snrDb) =>
        ForEachSeed(leastSeeds: 4, test: random =>
        {
            (OfdmReport report, double errorRate) = Receive(
                Link("16qam", antennas), snrDb, (samples, noise) => samples.WithInterferer(powerDb, taps, noise),
                new Random(random.Next()));
            if (errorRate > 0.01)
                Assert.Equal(FitWarning.Interference, Assert.Single(report.Warnings).Code);
        });

    [Fact]
    public void A_tone_on_a_subcarrier_of_a_short_burst_leaves_a_low_error_rate_or_a_warning() => ForEachSeed(random =>
    {
        (OfdmReport report, double errorRate) = Receive(
            Link("qpsk", antennas: 2) with { PayloadSymbols = 5 }, snrDb: 18,
            (samples, noise) => samples.WithTone(-12.7, 10, noise).WithTone(18.1, 0, noise).WithTone(0, 5, noise),
            new Random(random.Next()));
        if (errorRate > 0.01)
            Assert.Equal(FitWarning.Interference, Assert.Single(report.Warnings).Code);
    }, leastSeeds: 24);

    // One training symbol gives the search too little evidence in a channel with echoes.
    [Theory]
    [InlineData(1, false)]
    [InlineData(4, true)]
    public void An_interferer_on_a_single_training_symbol_is_reported_or_hides_the_burst(int taps, bool mayHide) =>
        ForEachSeed(random =>
        {
            SyntheticBurst link = Link("qpsk", antennas: 6) with { Frame = Renew with { TrainingSymbols = 1 }, Taps = taps };
            Complex[][] samples = AddNoise(Join(200, link.Draw(random).Samples), Variance(15), random)
                .WithInterferer(-8, taps: 1, random);
            if (mayHide && !Reception.Bursts(link.Frame, samples).Any())
                return;
            OfdmOptions options = Fast(new OfdmOptions { LearnNoise = false }, users: 1);
            OfdmReport report = Reception.Receive(link.Frame, link.Constellation, samples, options).Report;
            Assert.Equal(FitWarning.Interference, Assert.Single(report.Warnings).Code);
        });

    [Theory]
    [InlineData(1, new[] { 0, 0, 1900, 1900 })]
    [InlineData(1, new[] { 3000, 0 })]
    [InlineData(2, new[] { 0, 6000, 0, 6000, 0, 0 })]
    public void Antennas_that_are_too_late_to_align_are_reported(int users, int[] delays) => ForEachSeed(random =>
    {
        SyntheticBurst link = Link("qpsk", delays.Length, users);
        Complex[][] samples = AddNoise(Join(200, link.Draw(random).Samples.WithDelays(delays)), Variance(18), random);
        OfdmReport report = Reception.Receive(Renew, link.Constellation, samples, Fast(new OfdmOptions(), users)).Report;
        Assert.Contains(FitWarning.AntennaDelay, report.Warnings.Select(warning => warning.Code));
    });

    [Theory]
    [InlineData(2)]
    [InlineData(20)]
    public void Other_bursts_on_other_antennas_are_not_taken_for_late_ones(int symbols) => ForEachSeed(random =>
    {
        SyntheticBurst link = Link("qpsk", antennas: 1) with { PayloadSymbols = symbols };
        Complex[][] samples = [link.Draw(random).Samples[0], link.Draw(random).Samples[0]];
        samples = AddNoise(Join(200, samples.WithDelays([0, 3000])), Variance(25), random);
        OfdmReport report = Reception.Receive(Renew, link.Constellation, samples, Fast(new OfdmOptions(), users: 1)).Report;
        Assert.Equal(2, report.Bursts);
        Assert.Empty(report.Warnings);
    });
}
