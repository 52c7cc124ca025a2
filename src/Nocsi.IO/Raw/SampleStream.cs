namespace Nocsi.IO;

/// <summary>One file of samples whose antennas are interleaved.</summary>
/// <param name="Path">Its name in messages.</param>
/// <param name="Bytes">The header, if there is one, and then only samples.</param>
/// <param name="Type">Their type.</param>
/// <param name="Antennas">The number of antennas, or null if the user has not given it.</param>
internal sealed record SampleStream(string Path, ByteSource Bytes, SampleType Type, int? Antennas)
{
    public long HeaderBytes { get; init; }

    /// <summary>The number of the first sample, on a count that the streams of one recording share.</summary>
    public long Start { get; init; }

    public double? SampleRate { get; init; }

    /// <summary>What the radio was tuned to, in Hz.</summary>
    public double? CarrierFrequency { get; init; }

    /// <summary>Whether the file says itself that <see cref="Antennas"/> are interleaved.</summary>
    public bool IsDescribed { get; init; }

    /// <summary>The numbers at one instant.</summary>
    public int Width => (Antennas ?? 1) * Type.Parts;

    /// <summary>The samples per antenna, and the bytes of a partial one after them.</summary>
    public (long Samples, long Remnant) Extent => Math.DivRem(Bytes.Length - HeaderBytes, InstantBytes);

    private int InstantBytes => Width * Type.Encoding.Type.Size();

    public PackedNumbers Open(long skipped) =>
        new(Bytes.CanSeek ? Bytes.Slice() : Bytes, Type.Encoding, HeaderBytes + skipped * InstantBytes);
}
