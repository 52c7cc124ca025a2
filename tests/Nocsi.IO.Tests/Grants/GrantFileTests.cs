namespace Nocsi.IO.Tests;

public class GrantFileTests
{
    private const string Slot = "version = 1\nsubcarrier_spacing = 30\nslot = 3\n";

    private static readonly string[] Required =
        ["rnti = 100", "data_scrambling_id = 7", "dmrs_scrambling_id = 7", "prbs = 4", "mcs = 5", "dmrs_symbols = [2, 11]"];

    [Fact]
    public void A_file_of_version_1_gives_every_key_and_every_default()
    {
        PuschConfiguration slot =
            GrantFile.Load(Path.Combine(TestPaths.Root, "tests/Nocsi.IO.Tests/Grants/grants-version1.toml"));

        // Stored sweeps know their grants by this text.
        Assert.Equal(
            "subcarrier_spacing = 60, slot = 39, slot_step = 5, PuschGrant { rnti = 17921, data_scrambling_id = 500, " +
            "dmrs_scrambling_id = 40000, first_prb = 3, prbs = 10, first_symbol = 1, symbols = 12, mcs = 20, mcs_table = 2, " +
            "rv = 3, dmrs_symbols = [2, 8], dmrs_type = 2, dmrs_length = 2, dmrs_ports = [4, 11], n_scid = 1, " +
            "cdm_groups_without_data = 3 }, PuschGrant { rnti = 1, data_scrambling_id = 2, dmrs_scrambling_id = 3, " +
            "first_prb = 0, prbs = 4, first_symbol = 0, symbols = 14, mcs = 5, mcs_table = 1, rv = 0, dmrs_symbols = [2], " +
            "dmrs_type = 1, dmrs_length = 1, dmrs_ports = [0], n_scid = 0, cdm_groups_without_data = 2 }",
            slot.ToString());
        Assert.Equal((3, 156, 10248 / 8), (slot.Layers, slot.Subcarriers, slot.TransportBlockBytes));
    }

    [Theory]
    [InlineData("rnti = 65536", "Give from 0 to 65535")]
    [InlineData("data_scrambling_id = 1024", "Give from 0 to 1023")]
    [InlineData("dmrs_scrambling_id = -1", "Give from 0 to 65535")]
    [InlineData("prbs = 0", "Give from 1 to 275")]
    [InlineData("prbs = '4'", "whole number")]
    [InlineData("first_prb = 2147483647", "Give from 0 to")]
    [InlineData("symbols = 14; first_symbol = 2", "Give from 1 to 12, since first_symbol is 2")]
    [InlineData("mcs = 29", "reserves for retransmissions")]
    [InlineData("mcs = 32; mcs_table = 2", "Give from 0 to 27 for mcs_table 2")]
    [InlineData("mcs_table = 0", "Give from 1 to 3")]
    [InlineData("rv = 4", "Give from 0 to 3")]
    [InlineData("n_scid = 2", "Give from 0 to 1")]
    [InlineData("dmrs_type = 3", "Give from 1 to 2")]
    [InlineData("dmrs_length = 0", "Give from 1 to 2")]
    [InlineData("cdm_groups_without_data = 3", "Give from 1 to 2 for dmrs_type 1")]
    [InlineData("dmrs_symbols = []", "is empty")]
    [InlineData("dmrs_symbols = [2, 11]; symbols = 11", "has 11, but the grant has symbols 0 to 10")]
    [InlineData("dmrs_symbols = [13]; dmrs_length = 2", "room for a second")]
    [InlineData("dmrs_symbols = [2, 3]; dmrs_length = 2", "only the first of a double symbol")]
    [InlineData("dmrs_symbols = [0]; symbols = 1", "no element for data")]
    [InlineData("dmrs_ports = [1000]", "Give from 0 to 3")]
    [InlineData("dmrs_ports = [1, 1]", "twice")]
    [InlineData("dmrs_ports = [0, 1, 2, 3, 4]; dmrs_length = 2", "1 to 4 layers")]
    [InlineData("dmrs_ports = [2]; cdm_groups_without_data = 1", "Raise cdm_groups_without_data to 2")]
    [InlineData("dmrs_port = 1", "is not a known key")]
    [InlineData("slot_step = 1", "before the first [[grant]]")]
    [InlineData("dft_s_ofdm = true", "asks for transform precoding by a name")]
    [InlineData("TransformPrecoder = 'enabled'", "asks for transform precoding")]
    [InlineData("harq_ack_bits = 2", "asks for control information")]
    [InlineData("uci = { bits = 4 }", "asks for control information")]
    [InlineData("frequency_hopping = 'intraSlot'", "asks for hopping")]
    [InlineData("EnablePTRS = 1", "asks for phase-tracking")]
    public void A_wrong_grant_is_refused_by_its_line_and_key(string lines, string phrase)
    {
        string text = Slot + Grant("dmrs_ports = [3]") + Grant(lines);
        int line = Array.LastIndexOf(text.Split('\n'), lines.Split("; ")[0]) + 1;

        Assert.StartsWith($"'grants', line {line}: '{lines.Split(' ')[0]}' ", Refusal(text, phrase), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("version = 2\nanything = 1", "Update Nocsi")]
    [InlineData("subcarrier_spacing = 30000\nslot = 0", "'subcarrier_spacing' is 30000. Give it in kHz")]
    [InlineData("subcarrier_spacing = 15\nslot = 10", "'slot' is 10. Give from 0 to 9")]
    [InlineData("subcarrier_spacing = 15", "'slot' is missing")]
    [InlineData("subcarrier_spacing = 15\nslot = 0\nslot_step = -1", "'slot_step' is -1")]
    [InlineData("subcarrier_spacing = 15\nslot = 0\nmcs = 1", "'mcs' belongs to a grant")]
    [InlineData("subcarrier_spacing = 15\nslot = 0\n[ptrs]\ndensity = 2", "phase-tracking")]
    public void A_wrong_slot_is_refused_by_its_key(string slot, string phrase) => Refusal($"{slot}\n{Grant("rv = 0")}", phrase);

    [Fact]
    public void Each_required_key_is_asked_for()
    {
        Refusal(Slot, "Add a [[grant]]");
        Assert.All(Required, line =>
            Refusal(Slot + Grant("rv = 0").Replace(line, "", StringComparison.Ordinal), $"'{line.Split(' ')[0]}' is missing"));
    }

    [Fact]
    public void A_feature_that_is_switched_off_is_no_fault() => Assert.Single(
        GrantFile.Parse(Slot + Grant("transform_precoding = false; frequency_hopping = 'neither'; ptrs = 0")).Grants);

    [Fact]
    public void Grants_that_cannot_be_received_together_are_refused()
    {
        Refusal(Slot + Grant("rnti = 1") + Grant("rnti = 2"), "'dmrs_ports' gives the same DM-RS as grant 0");
        Refusal(Slot + string.Concat(Enumerable.Range(0, 17).Select(id => Grant($"dmrs_scrambling_id = {id}"))), "limit of 16");
        string sideBySide = string.Concat(Enumerable.Range(0, 40).Select(at => Grant($"first_prb = {4 * at}")));
        Assert.Equal(40, GrantFile.Parse(Slot + sideBySide).Layers);
    }

    private static string Grant(string lines) =>
        $"[[grant]]\n{string.Join('\n', lines.Split("; ").Concat(Required).DistinctBy(line => line.Split(' ')[0]))}\n";

    private static string Refusal(string text, string phrase)
    {
        string message = Assert.Throws<InvalidInputException>(() => GrantFile.Parse(text)).Message;
        Assert.Contains(phrase, message, StringComparison.Ordinal);
        return message;
    }
}
