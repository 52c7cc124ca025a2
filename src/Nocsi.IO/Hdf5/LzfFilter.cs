using PureHDF.Filters;

namespace Nocsi.IO;

/// <summary>Unpacks chunks that h5py wrote with <c>compression="lzf"</c>.</summary>
internal sealed class LzfFilter : IH5Filter
{
    /// <summary>Room for a checksum that an earlier filter added.</summary>
    private const int Slack = 4;

    public ushort FilterId => 32000;

    public string Name => "lzf";

    public Memory<byte> Filter(FilterInfo info)
    {
        if (!info.Flags.HasFlag(H5FilterFlags.Decompress))
            throw new NotSupportedException("LZF chunks can only be read.");
        var chunk = new byte[info.ChunkSize + Slack];
        return chunk.AsMemory(0, Unpack(info.Buffer.Span, chunk));
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) => [];

    /// <summary>
    /// A control byte below 32 starts a run of literal bytes; any other gives the length and distance of a repeat.
    /// </summary>
    private static int Unpack(ReadOnlySpan<byte> packed, Span<byte> chunk)
    {
        int filled = 0;
        for (int next = 0; next < packed.Length;)
        {
            int control = packed[next++];
            if (control < 32)
            {
                packed.Slice(next, control + 1).CopyTo(chunk[filled..]);
                (next, filled) = (next + control + 1, filled + control + 1);
                continue;
            }

            int length = 2 + (control >> 5) + (control >> 5 == 7 ? packed[next++] : 0);
            int distance = 1 + ((control & 31) << 8) + packed[next++];
            for (int end = filled + length; filled < end; filled++)
                chunk[filled] = chunk[filled - distance];
        }

        return filled;
    }
}
