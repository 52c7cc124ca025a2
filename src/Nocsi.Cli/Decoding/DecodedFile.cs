using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Writes the result of <c>decode</c>.</summary>
internal sealed class DecodedFile(string path, PuschConfiguration configuration) : IDisposable
{
    /// <summary>Raised when an array changes its meaning or shape. A new array needs no new version.</summary>
    public const int FormatVersion = 1;

    private readonly ArrayWriter writer = Path.GetExtension(path).ToLowerInvariant() is ".npz" or ".mat"
        ? ArrayWriter.Create(path)
        : throw new InvalidInputException($"The result is several arrays, which '{path}' cannot hold. End it in .npz or .mat.");

    private readonly OutputAxis grant = ("grant", configuration.Grants.Count);
    private readonly List<Action<PuschResult>> appenders = [];

    private delegate ReadOnlySpan<T> Values<T>(PuschResult batch);

    public void Begin(long? blocks, string detector)
    {
        if (blocks is { } count)
            writer.Expect(count);
        Add("crc_ok", batch => batch.CrcOk, grant);
        Add("transport_block", batch => batch.TransportBlocks, grant, ("byte", configuration.TransportBlockBytes));
        Add("dmrs_found", batch => batch.DmrsFound, grant);
        Add("snr_db", batch => batch.SnrDb, grant);
        Add("delay", batch => batch.Delay, grant);
        Add("frequency_offset", batch => batch.FrequencyOffset, grant);
        writer.AddWhole<int>("size_bits", [.. configuration.Grants.Select(each => each.SizeBits)], grant);
        writer.AddScalar("format_version", FormatVersion);
        writer.AddText("detector", detector);
    }

    public void Append(PuschResult batch)
    {
        foreach (Action<PuschResult> append in appenders)
            append(batch);
    }

    public void Commit() => writer.Commit();

    public void Dispose() => writer.Dispose();

    private void Add<T>(string name, Values<T> values, params OutputAxis[] axes)
        where T : unmanaged
    {
        OutputArray<T> array = writer.AddPerBlock<T>(name, axes);
        appenders.Add(batch => array.Append(values(batch)));
    }
}
