using Nocsi.Nr;

namespace Nocsi.Results;

public static partial class ResultArrays
{
    /// <summary>
    /// Hands the arrays of 5G slots to a sink. They begin with <c>[block, grant]</c>, or for a schedule with <c>[row]</c>.
    /// The delay is in seconds, and the frequency offset in Hz.
    /// </summary>
    public static void WriteTo(this PuschResult result, IResultSink sink)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(sink);
        GrantExtents most = result.Extents;
        ResultAxis grant = new("grant", result.Grants);
        ResultAxis[] each = result.Configuration is null ? [new("row", result.Rows)] : [new("block", result.Blocks), grant];

        sink.Offer("crc_ok", result.CrcOk, each);
        sink.Offer("transport_block", result.TransportBlocks, [.. each, new("byte", most.Bytes)]);
        sink.Offer("dmrs_found", result.DmrsFound, each);
        sink.Offer("snr_db", result.SnrDb, each);
        sink.Offer("delay", result.Delay, each);
        sink.Offer("frequency_offset", result.FrequencyOffset, each);
        if (result.Configuration is { } repeated)
        {
            sink.Offer<int>("size_bits", [.. repeated.Grants.Select(one => one.Size)], [grant]);
        }
        else
        {
            sink.Offer("size_bits", result.SizeBits, each);
            sink.Offer("rounds", result.Rounds, each);
            sink.Offer("already_passed", result.AlreadyPassed, each);
            result.WritePlacesTo(sink);
        }

        sink.Offer("ack", result.Ack, [.. each, new("bit", most.AckBits)], padding: (sbyte)-1);
        sink.Offer("ack_ok", result.AckOk, each);
        sink.Offer("csi1", result.Csi1, [.. each, new("bit", most.Csi1Bits)], padding: (sbyte)-1);
        sink.Offer("csi1_ok", result.Csi1Ok, each);
        sink.Offer("csi2", result.Csi2, [.. each, new("bit", most.Csi2Bits)], padding: (sbyte)-1);
        sink.Offer("csi2_ok", result.Csi2Ok, each);
        if (result.Settings.Detail == RowDetail.All)
            WriteDetails(result, sink, [.. each, new("layer", result.Layers)]);
    }

    /// <summary>When, by whom and in which process each row was sent. Repeated grants need that only in a table.</summary>
    internal static void WritePlacesTo(this PuschResult result, IResultSink sink)
    {
        PuschTransmission[] rows = [.. Enumerable.Range(0, result.Rows).Select(result.Transmission)];
        ReadOnlySpan<ResultAxis> each = [new("row", rows.Length)];
        sink.Offer<long>("block", Array.ConvertAll(rows, row => row.Block), each);
        sink.Offer<int>("slot", Array.ConvertAll(rows, row => row.Slot), each);
        sink.Offer<int>("rnti", Array.ConvertAll(rows, row => row.Grant.Rnti), each);
        sink.Offer<int>("harq_process", Array.ConvertAll(rows, row => row.Grant.HarqProcess ?? -1), each);
        sink.Offer<int>("rv", Array.ConvertAll(rows, row => row.Grant.Rv), each);
    }

    /// <summary>The result lays each out when it is first read, so none is read unless it is wanted.</summary>
    private static void WriteDetails(PuschResult result, IResultSink sink, ResultAxis[] layers)
    {
        GridBounds grid = result.Settings.Grid;
        ResultAxis[] gains =
            [new("antenna", result.Settings.Antennas), new("symbol", grid.Symbols), new("subcarrier", grid.Subcarriers)];
        ResultAxis element = new("data_element", result.DataElements);
        if (sink.Takes("channel"))
            sink.Add("channel", result.Channel, [.. layers, .. gains]);
        if (sink.Takes("equalized"))
            sink.Add("equalized", result.Equalized, [.. layers, element]);
        if (sink.Takes("llr"))
            sink.Add("llr", result.Llr, [.. layers, element, new("bit", result.BitsPerSymbol)]);
    }
}
