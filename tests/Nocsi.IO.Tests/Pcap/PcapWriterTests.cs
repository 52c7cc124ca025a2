namespace Nocsi.IO.Tests;

/// <summary>What Wireshark reads from the files is the right answer.</summary>
public sealed class PcapWriterTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Wireshark_finds_the_buffer_status_reports_of_a_recorded_slot()
    {
        PuschConfiguration grants = GrantFile.Load(TestPaths.Shared("nr/air/frame493.toml"));
        using ArrayFile file = ArrayFile.Open(TestPaths.Shared("nr/air/frame493_cell51.npy"));
        StoredArray grid = file.Arrays[0];
        var receiver = new PuschReceiver(grants, (int)grid.Shape[^3], (int)grid.Shape[^2], (int)grid.Shape[^1]);
        PuschResult result = receiver.Decode(
            [.. grid.Values().Select(value => (Complex32)value)], cancellation: TestContext.Current.CancellationToken);
        using (var pcap = new PcapWriter(folder.File("x.pcap"), grants.SubcarrierSpacing))
        {
            foreach ((int index, PuschGrant grant) in grants.Grants.Index())
                pcap.Write(new PuschTransmission(0, grants.Slot, grant), result.TransportBlock(0, index));
            pcap.Commit();
        }

        string[][] packets = OtherTools.Tshark(folder, "x.pcap", "mac-nr.rnti", "_ws.col.Info");

        Assert.Equal(grants.Grants.Select(grant => grant.Rnti), packets.Select(packet => Convert.ToInt32(packet[0], 16)));
        Assert.All(packets[..4], packet => Assert.Contains("BSR", packet[1], StringComparison.Ordinal));
    }

    [Fact]
    public void A_block_of_any_size_keeps_its_time_and_place()
    {
        const byte ShortBsr = 61, Padding = 63;
        var grant = new PuschGrant { Rnti = 0x4601, DataScramblingId = 1, DmrsScramblingId = 1, Prbs = 1, DmrsSymbols = [2] };
        byte[] largest = [ShortBsr, 6, Padding, .. new byte[159_746]];
        var logged = new LoggedPusch(false, true, 1023, DateTime.UnixEpoch.AddSeconds(1e9).AddMicroseconds(250), 1);
        using (var pcap = new PcapWriter(folder.File("x.pcap"), 30))
        {
            pcap.Write(new PuschTransmission(2001, 1, grant with { HarqProcess = 0 }), [ShortBsr, 5, Padding]);
            pcap.Write(new PuschTransmission(7, 19, grant with { HarqProcess = 9 }), largest, logged);
            pcap.Commit();
        }

        string[][] packets = OtherTools.Tshark(
            folder, "x.pcap", "frame.time_epoch", "mac-nr.sfn", "mac-nr.slot", "mac-nr.harqid", "mac-nr.direction",
            "mac-nr.control.bsr.bs-lcg0", "_ws.expert", "frame.len");

        Assert.Equal(["1.000500000", "0", "1", "0", "0", "5", "", "68"], packets[0]);
        Assert.Equal(["1000000000.000250000", "1023", "19", "9", "0", "6", "", "159842"], packets[1]);
    }
}
