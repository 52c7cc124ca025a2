using Nocsi.Results;

namespace Nocsi.IO;

/// <summary>The files that a capture's result goes to. Each appears on <see cref="Commit"/>, or not at all.</summary>
internal sealed class CaptureFiles : IDisposable
{
    private static readonly string[] Details = ["channel", "equalized", "llr"];

    private readonly PuschCapture capture;
    private readonly List<ResultFile> arrays = [];
    private readonly List<TransmissionTable> tables = [];
    private readonly List<PcapWriter> packets = [];

    /// <param name="capture">What is about to be decoded.</param>
    /// <param name="paths">Their extensions pick the formats.</param>
    /// <param name="details">Whether files of arrays take the details, which the capture may also have for a plot.</param>
    public CaptureFiles(PuschCapture capture, IEnumerable<string> paths, bool details)
    {
        this.capture = capture;
        try
        {
            foreach (string path in paths)
                Create(path, details);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Sentences for the user, once the files are written.</summary>
    public IEnumerable<string> Notes => packets.Take(1).Select(file =>
        $"Wrote {file.Packets:N0} packets. In Wireshark, switch on mac_nr_udp under Analyze > Enabled Protocols.");

    /// <summary>Refuses a name before the work that leads to it.</summary>
    public static void Check(string path)
    {
        if (Extension(path) is not (".npz" or ".mat" or ".csv" or ".pcap"))
        {
            throw new InvalidInputException(
                $"The result is several arrays, which '{path}' cannot hold. End it in .npz or .mat, or in .csv or .pcap.");
        }

        OutputFile.Check(path);
    }

    public static bool HoldsDetails(string path) => Extension(path) is ".npz" or ".mat";

    /// <summary>Hands a batch's arrays to a sink, with those that a log adds.</summary>
    public static void Describe(PuschResult batch, SrsRanCapture? log, IResultSink sink)
    {
        batch.WriteTo(sink);
        if (log is null)
            return;
        LoggedPusch[] logged = [.. Enumerable.Range(0, batch.Rows).Select(row => log.Logged(batch.FirstRow + row))];
        ReadOnlySpan<ResultAxis> rows = [new("row", batch.Rows)];
        sink.Offer<bool>("logged_crc_ok", Array.ConvertAll(logged, entry => entry.CrcOk), rows);
        sink.Offer<int>("frame", Array.ConvertAll(logged, entry => entry.Frame), rows);
        sink.Offer<long>("log_line", Array.ConvertAll(logged, entry => entry.Line), rows);
    }

    public void Add(PuschResult batch)
    {
        foreach (ResultFile file in arrays)
            Describe(batch, capture.Log, file);
        foreach (TransmissionTable table in tables)
            table.Add(batch, capture.Log);
        foreach (PcapWriter file in packets)
        {
            for (int row = 0; row < batch.Rows; row++)
            {
                if (batch.CrcOk[row] && !batch.AlreadyPassed[row])
                    file.Write(batch.Transmission(row), batch.TransportBlock(row), capture.Log?.Logged(batch.FirstRow + row));
            }
        }
    }

    public void Commit()
    {
        arrays.ForEach(file => file.Commit(DetectorInfo.Of(capture.Options.Detector).NameOnSlots));
        tables.ForEach(table => table.Commit());
        packets.ForEach(file => file.Commit());
    }

    public void Dispose()
    {
        arrays.ForEach(file => file.Dispose());
        tables.ForEach(table => table.Dispose());
        packets.ForEach(file => file.Dispose());
    }

    private static string Extension(string path) => Path.GetExtension(path).ToLowerInvariant();

    private void Create(string path, bool details)
    {
        Check(path);
        if (HoldsDetails(path))
        {
            arrays.Add(new ResultFile(ArrayWriter.Create(path), leftOut: details ? [] : Details));
            arrays[^1].Expect(capture.Items);
        }
        else if (Extension(path) == ".csv")
        {
            tables.Add(new TransmissionTable(path, leftOut: Details));
        }
        else
        {
            packets.Add(new PcapWriter(path, capture.SubcarrierSpacing));
        }
    }
}
