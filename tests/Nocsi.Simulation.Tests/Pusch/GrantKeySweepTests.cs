namespace Nocsi.Simulation.Tests;

public class GrantKeySweepTests
{
    [Fact]
    public void A_sweep_takes_control_information_precoding_and_a_rate_in_place_of_an_index()
    {
        PuschGrant[] grants =
        [
            Links.Grant with { FirstPrb = 300, AckBits = 2, Csi1Bits = 20, Csi2Bits = 5, XOverhead = 6, LbrmBits = 500 },
            Links.Grant with { FirstPrb = 304, Mcs = 1, TransformPrecoding = true, Pi2Bpsk = true, AckBits = 1, HarqProcess = 2 },
            Links.Grant with { FirstPrb = 308, GivenMcs = null, Modulation = PuschModulation.Qam16, CodeRate = 0.4 },
        ];
        Scenario scenario = Links.Of(antennas: 4, "tdla30", dopplerHz: 10, Links.Grant) with
        {
            Pusch = new(30, 3, grants, slotStep: 1) { GridFirstPrb = 300 },
            SnrsDb = [-20, 20],
            InterfererDb = 0,
            Detectors = ["joint", "lmmse", "ls", "perfect-csi"],
            Blocks = 4,
        };

        Assert.All(scenario.Run(), row => Assert.Equal(row.SnrDb < 0 ? 12 : 0, row.BlockErrors));
    }
}
