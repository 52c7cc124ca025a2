using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Nocsi.Simulation.Tests;

public class ClosedFormTests
{
    private static readonly Scenario PerfectCsi = Sampling.Small with { Detectors = ["perfect-csi"], Blocks = 30_000 };

    [Theory]
    [InlineData("bpsk", 1, 5)]
    [InlineData("qpsk", 4, 0)]
    [InlineData("qpsk", 100, -12)]
    public void Perfect_CSI_meets_the_bit_error_rate_of_Rayleigh_diversity(string modulation, int antennas, double snrDb)
    {
        Constellation constellation = Constellation.Parse(modulation);
        double perBit = Math.Pow(10, snrDb / 10) / constellation.BitsPerSymbol;
        double oneBranch = (1 - Math.Sqrt(perBit / (1 + perBit))) / 2;
        double expected = Math.Pow(oneBranch, antennas) * Enumerable.Range(0, antennas)
            .Sum(k => Math.Exp(SpecialFunctions.BinomialLn(antennas - 1 + k, k)) * Math.Pow(1 - oneBranch, k));
        SweepRow row = (PerfectCsi with { Constellation = constellation, Antennas = [antennas], SnrsDb = [snrDb] }).Run()[0];
        Sampling.AssertNear(expected, row.BitErrorRate);
    }

    [Fact]
    public void Perfect_CSI_on_a_steady_channel_meets_the_error_rates_and_capacity_of_binary_signalling()
    {
        // Ten antennas at -10 dB give each bit of QPSK an amplitude of one noise deviation,
        // so its LLR is normal with mean 2 and variance 4.
        SweepRow row = (PerfectCsi with { Channel = ChannelModel.LineOfSight(), Antennas = [10], SnrsDb = [-10] }).Run()[0];
        double right = Normal.CDF(0, 1, 1);
        Sampling.AssertNear(1 - right * right, row.SymbolErrorRate);
        Sampling.AssertNear(1 - Math.Pow(right, 14), row.BlockErrorRate);
        Sampling.AssertNear(
            1 - Integrate.OnClosedInterval(llr => Normal.PDF(2, 2, llr) * Math.Log2(1 + Math.Exp(-llr)), -20, 24),
            row.MutualInformation);
        Assert.Equal(0, row.ChannelError!.Value.Value);
        Assert.Equal(1, row.BeamformingGain!.Value.Value, 1e-9);
    }

    [Theory]
    [InlineData(nameof(PilotChoice.Corner), 1, 1 / 1.8)]
    [InlineData(nameof(PilotChoice.Inner), 1, 1 / 0.2)]
    [InlineData(nameof(PilotChoice.Random), 1, (1 / 1.8 + 2 + 1 / 0.2) / 4)]
    [InlineData(nameof(PilotChoice.Inner), 3, 1 / 0.6)]
    public void The_least_squares_channel_error_is_the_noise_over_the_pilot_energy(string pilot, int users, double inverseEnergy)
    {
        Scenario scenario =
            Sampling.Small with { Constellation = Constellation.Qam16, Detectors = ["ls"], SnrsDb = [-20], Users = users };
        Sampling.AssertNear(
            100 * inverseEnergy, (scenario with { Pilot = Enum.Parse<PilotChoice>(pilot) }).Run()[0].ChannelError);
    }

    [Fact]
    public void A_pilot_at_0_dB_steers_half_the_ideal_power_of_a_large_array() =>
        Assert.Equal(
            0.5, (Sampling.Small with { Detectors = ["ls"], Antennas = [4000], SnrsDb = [0] })
                .Run()[0].BeamformingGain!.Value.Value, 0.002);

    [Fact]
    public void Perfect_CSI_for_several_users_lies_between_one_user_alone_and_the_blind_scheme()
    {
        Scenario scenario = PerfectCsi with { BlockLengths = [20], SnrsDb = [-2], Blocks = 1500 };
        IReadOnlyList<SweepRow> shared = (scenario with { Users = 4, Detectors = ["perfect-csi", "ml-iterative"] }).Run();
        Assert.InRange(shared[0].SymbolErrorRate.Value, scenario.Run()[0].SymbolErrorRate.Value, shared[1].SymbolErrorRate.Low);
        Assert.Equal(0, (scenario with { Users = 4, Antennas = [4], SnrsDb = [80] }).Run()[0].SymbolErrorRate.Value);
    }
}
