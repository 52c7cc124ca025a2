using System.Buffers.Binary;

namespace Nocsi.IO;

/// <summary>
/// The superblock of an HDF5 file, and its structures by address. This folder follows the HDF Group's File Format Specification.
/// </summary>
internal sealed class Hdf5File
{
    public const int ChecksumLength = 4;

    private const int MaxStructureBytes = 1 << 26;

    /// <summary>The structures that were read last are kept, since each chunk is looked up through the same few.</summary>
    private const int CachedBytes = 1 << 21;

    private readonly Dictionary<(long Address, long Length, bool Verified), byte[]> cache = [];
    private readonly Lock gate = new();
    private long cached;

    public Hdf5File(string path, ByteSource whole, long start)
    {
        const int LongestSuperblock = 96;
        Path = path;
        Bytes = whole.Slice(start);
        var fields = new Hdf5Cursor(this, Bytes.Head(LongestSuperblock));
        int version = fields.Skip(Signature.Length).Byte();
        (AddressSize, LengthSize) = (fields.Skip(version < 2 ? 4 : 0).Byte(), fields.Byte());
        if (version > 3 || AddressSize is not (2 or 4 or 8) || LengthSize is not (2 or 4 or 8))
            throw new InvalidDataException("its superblock is broken, or is of a later version than 3");
        long storedStart = fields.Skip(version switch { 0 => 9, 1 => 13, _ => 1 }).Address();
        if (fields.Skip(AddressSize).Address() - storedStart > Bytes.Length)
            throw new EndOfStreamException();
        Root = fields.Skip(version < 2 ? AddressSize + LengthSize : 0).Address();
        if (version >= 2)
            ReadVerified(0, fields.Position);
    }

    /// <summary>Where the file lies. Its links to other files start from that folder.</summary>
    public string Path { get; }

    /// <summary>The file from its superblock on, which is where addresses count from.</summary>
    public ByteSource Bytes { get; }

    public int AddressSize { get; }

    public int LengthSize { get; }

    public long Root { get; }

    /// <summary>
    /// How many more bytes of structures may be read. It ends a walk through structures that refer to each other.
    /// </summary>
    public long Allowance { get; set; } = long.MaxValue;

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    /// <summary>Where the superblock is: at the start, or after a user block of 512 bytes or twice that, and so on.</summary>
    public static long? FindStart(ByteSource bytes)
    {
        Span<byte> found = stackalloc byte[Signature.Length];
        long end = bytes.CanSeek ? bytes.Length : PipeBytes.HeadLength;
        for (long start = 0; start < end; start = Math.Max(512, 2 * start))
        {
            if (bytes.ReadAt(start, found) == found.Length && found.SequenceEqual(Signature))
                return start;
        }

        return null;
    }

    public Hdf5Cursor Read(long address, long length) => new(this, Load(address, length, verify: false));

    /// <summary>Reads a structure whose length only its own first fields tell.</summary>
    public Hdf5Cursor ReadUpTo(long address, long length) => Read(address, Math.Clamp(Bytes.Length - address, 0, length));

    /// <summary>Reads a structure that is followed by its checksum.</summary>
    public Hdf5Cursor ReadVerified(long address, long length) =>
        new(this, Load(address, length + ChecksumLength, verify: true).AsMemory(..^ChecksumLength));

    private byte[] Load(long address, long length, bool verify)
    {
        const int LeastCost = 64;
        lock (gate)
        {
            if ((Allowance -= Math.Clamp(length, LeastCost, Bytes.Length + LeastCost)) < 0)
                throw new InvalidDataException("its structures refer to each other in a loop");
            if (cache.TryGetValue((address, length, verify), out byte[]? bytes))
                return bytes;
            if (length > MaxStructureBytes || (verify && length < ChecksumLength))
                throw new InvalidDataException($"one of its structures claims {length} bytes");
            bytes = Bytes.Slice(address, length).ReadBytes((int)length);
            if (verify && Hdf5Checksums.Lookup3(bytes.AsSpan(..^4)) != BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(^4)))
                throw new InvalidDataException("one of its structures does not match its checksum");
            if ((cached += length + LeastCost) > CachedBytes)
            {
                cache.Clear();
                cached = 0;
            }

            return cache[(address, length, verify)] = bytes;
        }
    }
}
