namespace Nocsi.Tests.Nr;

public class PuschGrantTests
{
    private static readonly PuschGrant Grant = TestSlots.Grant;
    private static readonly PuschGrant ByRate =
        Grant with { GivenMcs = null, Modulation = PuschModulation.Qpsk, CodeRate = 0.37 };
    private static readonly PuschGrant Precoded = Grant with { TransformPrecoding = true };

    [Fact]
    public void The_size_follows_the_rate_and_the_overhead_unless_it_is_given()
    {
        // 144 elements in each of 4 resource blocks, at 2 x 379/1024 bits, make 426 bits, and 126 elements make 373.
        Assert.Equal(432, Grant.SizeBits);
        Assert.Equal(432, ByRate.SizeBits);
        Assert.Equal(368, (Grant with { XOverhead = 18 }).SizeBits);
        Assert.Equal(64, (Grant with { SizeBits = 64 } with { Prbs = 8 }).SizeBits);
    }

    [Fact]
    public void Grants_with_the_same_values_are_equal_and_later_keys_show_only_when_set()
    {
        Assert.Equal(Grant, Grant with { DmrsSymbols = new List<int> { 2, 11 } });
        Assert.EndsWith("cdm_groups_without_data = 2 }", Grant.ToString(), StringComparison.Ordinal);
        Assert.EndsWith(
            "= 2, modulation = qpsk, code_rate = 0.37, new_data = false, alpha = 0.5 }",
            (ByRate with { NewData = false, Alpha = 0.5 }).ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_wrong_value_is_named_by_its_key()
    {
        (string Start, PuschGrant Grant)[] wrong =
        [
            ("'mcs' is missing", Grant with { GivenMcs = null }),
            ("'mcs' is 28, which table 1 reserves", Precoded with { Mcs = 28 }),
            ("'code_rate' is missing", ByRate with { CodeRate = null }),
            ("'code_rate' is 379", ByRate with { CodeRate = 379 }),
            ("'code_rate' is NaN", ByRate with { CodeRate = double.NaN }),
            ("'code_rate' is 0.5, but mcs 5", Grant with { CodeRate = 0.5 }),
            ("'modulation' is 16qam, but mcs 5", Grant with { Modulation = PuschModulation.Qam16 }),
            ("'modulation' is pi2-bpsk", ByRate with { Modulation = PuschModulation.Pi2Bpsk }),
            ("'pi2_bpsk'", Grant with { Pi2Bpsk = true }),
            ("'size_bits' is 0, as for control information", Grant with { SizeBits = 0 }),
            ("'size_bits' is 51", Grant with { SizeBits = 51 }),
            ("'size_bits' is 9008", Grant with { SizeBits = 9008 }),
            ("'x_overhead' is 1", Grant with { XOverhead = 1 }),
            ("'x_overhead' is 12", Grant with { XOverhead = 12, Symbols = 2, DmrsSymbols = [0] }),
            ("'lbrm_bits' is 54", Grant with { LbrmBits = 54 }),
            ("'harq_process' is 32", Grant with { HarqProcess = 32 }),
            ("'ack_bits' is -1", Grant with { AckBits = -1 }),
            ("'csi2_bits' needs", Grant with { Csi2Bits = 3 }),
            ("'beta_csi1' is 0", Grant with { Csi1Bits = 3, BetaCsi1 = 0 }),
            ("'alpha' is 3", Grant with { Alpha = 3 }),
            ("'prbs' is 7", Precoded with { Prbs = 7 }),
            ("'dmrs_ports' has 2", Precoded with { DmrsPorts = [0, 1] }),
            ("'dmrs_type' is 2", Precoded with { DmrsType = 2 }),
        ];

        Assert.All(wrong, each => Assert.StartsWith(
            $"The grant: {each.Start}", Assert.Throws<InvalidInputException>(() => each.Grant.SizeBits).Message,
            StringComparison.Ordinal));
        Assert.Throws<InvalidInputException>(() => new PuschConfiguration(30, 0, [Grant]) { GridFirstPrb = 1 });
    }
}
