using System.Text.Json;

namespace Nocsi.Cli.Tests;

/// <summary>Grants and forms that are wrong in the ways that users report. Another transmitter made the slots.</summary>
public sealed class CellMistakeTests
{
    [Theory]
    [InlineData("fft-order", "fft-order", "--fft-order and --prbs 11", 0)]
    [InlineData("right", "wrong-slot", @"slot = 0\b", 0)]
    [InlineData("right", "wrong-scid", "n_scid = 0", 0)]
    [InlineData("right", "wrong-port", @"dmrs_ports = \[0\]", 0)]
    [InlineData("right", "wrong-rnti", "rnti = 17921", 4)]
    [InlineData("right", "wrong-table", "qpsk.*mcs_table = 1", 4)]
    [InlineData("slot-step", "slot-step", "slot_step = 1", 1)]
    [InlineData("control-untold", "control-untold", "csi1_bits", 12)]
    [InlineData("rv-alone", "rv-alone", "earlier round", 3)]
    public void The_warning_names_what_fits(string input, string grants, string pattern, int found)
    {
        JsonElement summary = Decode(input, grants);

        string message = Assert.Single(summary.GetProperty("warnings").EnumerateArray()).GetProperty("message").GetString()!;
        Assert.Matches(pattern, message);
        Assert.DoesNotContain("too low", message, StringComparison.Ordinal);
        Assert.Equal(found, summary.GetProperty("grants")[0].GetProperty("dmrs_found").GetInt32());
    }

    [Fact]
    public void A_carrier_that_is_not_given_is_decoded_through_or_named()
    {
        JsonElement summary = Decode("carrier", "carrier");

        if (summary.GetProperty("crc_ok").GetInt32() < 4)
            Assert.Matches("--carrier", summary.GetProperty("warnings")[0].GetProperty("message").GetString());
    }

    [Fact]
    public void Damage_that_was_set_aside_is_reported()
    {
        JsonElement warning = Assert.Single(Decode("lost-packet", "lost-packet").GetProperty("warnings").EnumerateArray());

        Assert.Equal(FitWarning.Damage, warning.GetProperty("code").GetString());
        Assert.Matches(@"symbol \d+ of antenna \d+ is zeros", warning.GetProperty("message").GetString());
    }

    private static JsonElement Decode(string input, string grants) => ToolRun.Of(
        ["decode", TestPaths.Shared($"cell/{input}.npy"), "--pusch", TestPaths.Shared($"cell/{grants}.toml"), "--json"])
        .Succeeds().Json;
}
