using System.Text;

namespace Nocsi.IO;

/// <summary>
/// Writes a zip archive whose members are uncompressed and of known size, so that all can be filled at once. The base library
/// writes only one member at a time. The records are those of PKWARE's APPNOTE, section 4.3.
/// </summary>
internal sealed class StoredZip(DirectOutput output)
{
    private const ushort PlainVersion = 20, Zip64Version = 45, Utf8Names = 1 << 11;

    /// <summary>1 January 1980, so that equal results give equal bytes.</summary>
    private const uint Date = 0x0021_0000;

    /// <summary>A size or offset from this on goes into a Zip64 record, and its usual field holds all ones.</summary>
    private const long Zip64From = uint.MaxValue;

    private readonly List<Member> members = [];
    private long end;

    /// <summary>
    /// Places a member that holds a header and then <paramref name="length"/> bytes, for which it returns the sink.
    /// </summary>
    public IValueSink Add(string name, byte[] header, long length)
    {
        var member = new Member(output, Encoding.UTF8.GetBytes(name), end, header, length);
        members.Add(member);
        end = member.End;
        return member;
    }

    public void Finish()
    {
        members.ForEach(member => member.Finish());
        byte[] directory = [.. members.SelectMany(member => member.Record(isCentral: true))];
        output.WriteAt(end, [.. directory, .. Bytes(writer => WriteEnd(writer, directory.Length))]);
        output.Finish();
    }

    private static byte[] Bytes(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using (var writer = new BinaryWriter(bytes))
            write(writer);
        return bytes.ToArray();
    }

    private void WriteEnd(BinaryWriter writer, long directoryLength)
    {
        const long Zip64EndLength = 44;
        if (end >= Zip64From)
        {
            writer.Write("PK\x06\x06"u8);
            writer.Write(Zip64EndLength);
            writer.Write([(byte)Zip64Version, 0, (byte)Zip64Version, 0]);
            Array.ForEach([0, members.Count, members.Count, directoryLength, end], writer.Write);
            writer.Write("PK\x06\x07\0\0\0\0"u8);
            writer.Write(end + directoryLength);
            writer.Write(1);
        }

        writer.Write("PK\x05\x06\0\0\0\0"u8);
        writer.Write((ushort)members.Count);
        writer.Write((ushort)members.Count);
        writer.Write((uint)directoryLength);
        writer.Write((uint)Math.Min(end, Zip64From));
        writer.Write((ushort)0);
    }

    private sealed class Member : IValueSink
    {
        private readonly DirectOutput output;
        private readonly byte[] name;
        private readonly byte[] header;
        private readonly long start, size, valuesStart;
        private readonly PiecewiseCrc checksum;

        public Member(DirectOutput output, byte[] name, long start, byte[] header, long length)
        {
            (this.output, this.name, this.start, this.header, size) = (output, name, start, header, header.Length + length);
            checksum = new PiecewiseCrc(size);
            checksum.Add(0, header);
            valuesStart = start + Record(isCentral: false).Length + header.Length;
            End = valuesStart + length;
        }

        public long End { get; }

        public void WriteAt(long offset, ReadOnlySpan<byte> bytes)
        {
            checksum.Add(header.Length + offset, bytes);
            output.WriteAt(valuesStart + offset, bytes);
        }

        public void Finish()
        {
            if (checksum.Value is null)
                throw new InvalidOperationException($"A part of {Encoding.UTF8.GetString(name)} was never written.");
            output.WriteAt(start, [.. Record(isCentral: false), .. header]);
        }

        /// <summary>The member's entry in the central directory, or its local header.</summary>
        public byte[] Record(bool isCentral) => Bytes(writer =>
        {
            long[] large = Array.FindAll([size, size, isCentral ? start : 0], value => value >= Zip64From);
            ushort version = large.Length > 0 ? Zip64Version : PlainVersion;
            writer.Write(isCentral ? "PK\x01\x02"u8 : "PK\x03\x04"u8);
            Array.ForEach<ushort>(isCentral ? [version, version, Utf8Names, 0] : [version, Utf8Names, 0], writer.Write);
            Array.ForEach([Date, checksum.Value ?? 0, Clip(size), Clip(size)], writer.Write);
            writer.Write((ushort)name.Length);
            writer.Write((ushort)(large.Length > 0 ? 4 + 8 * large.Length : 0));
            if (isCentral)
            {
                // No comment, the first disk, and no attributes.
                writer.Write(new byte[10]);
                writer.Write(Clip(start));
            }

            writer.Write(name);
            if (large.Length > 0)
                writer.Write([1, 0, (byte)(8 * large.Length), 0]);
            Array.ForEach(large, writer.Write);
        });

        private static uint Clip(long value) => (uint)Math.Min(value, Zip64From);
    }
}
