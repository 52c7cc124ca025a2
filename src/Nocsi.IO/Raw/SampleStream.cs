namespace Nocsi.IO;

/// <summary>One file of samples whose antennas are interleaved.</summary>
/// <param name="Path">Its name in messages.</param>
/// <param name="Bytes">The samples, and nothing else.</param>
/// <param name="Type">Their type.</param>
/// <param name="Antennas">The number of antennas, or null if the user has not given it.</param>
internal sealed record SampleStream(string Path, ByteSource Bytes, SampleType Type, int? Antennas)
{
    /// <summary>The numbers at one instant.</summary>
    private int Width => (Antennas ?? 1) * Type.Parts;

    private int InstantBytes => Width * Type.Encoding.Type.Size();

    /// <summary>Lists the streams as one array <c>[time, antenna]</c>, skipping <paramref name="offset"/> samples.</summary>
    public static void Add(ArrayFile file, string name, IReadOnlyList<SampleStream> streams, long offset)
    {
        SampleStream first = streams[0];
        if (streams.FirstOrDefault(stream => stream.Antennas != first.Antennas || stream.Width != first.Width) is { } odd)
        {
            throw new InvalidInputException(
                $"'{first.Path}' and '{odd.Path}' differ in their number of channels or in being complex. " +
                "Give files of one kind.");
        }

        if (offset < 0 || offset > long.MaxValue >> 24)
            throw new InvalidInputException($"--offset {offset} is out of range. Give the number of samples to skip, from 0.");
        long antennas = (long)(first.Antennas ?? 1) * streams.Count;
        Limits.CheckAntennas(antennas);
        long samples =
            streams.All(stream => stream.Bytes.CanSeek) ? CountSamples(file, streams, offset) : StoredArray.UnknownLength;
        NumberType widest = streams.Select(stream => stream.Type.Encoding.Type).MaxBy(type => type.NeedsDouble());
        file.Add(new StoredArray(name, [samples, antennas], widest, first.Type.IsComplex, Open)
        {
            Convention = AxisConvention.SampleStream,
            LacksAntennas = first.Antennas is null,
        });

        INumberSource Open() => streams.Count == 1
            ? first.Open(offset)
            : new InterleavedNumbers([.. streams.Select(stream => stream.Open(offset))], first.Width);
    }

    private static long CountSamples(ArrayFile file, IReadOnlyList<SampleStream> streams, long offset)
    {
        long[] counts = [.. streams.Select(stream => stream.Bytes.Length / stream.InstantBytes)];
        if (offset > 0 && offset >= counts.Min())
        {
            throw new InvalidInputException(
                $"{file.Subject} has {counts.Min()} samples per antenna, so --offset {offset} leaves none. " +
                "Give a smaller offset.");
        }

        if (counts.Min() != counts.Max())
            file.Note($"The files hold from {counts.Min()} to {counts.Max()} samples. The longer ones were cut to the shortest.");
        if (streams.FirstOrDefault(stream => stream.Bytes.Length % stream.InstantBytes != 0) is { } cut)
        {
            file.Note(
                $"The last {cut.Bytes.Length % cut.InstantBytes} bytes of '{cut.Path}' are a partial sample and were left out. " +
                "If the recording was not cut off, check its type and its number of antennas.");
        }

        return counts.Min() - offset;
    }

    private PackedNumbers Open(long offset) => new(Bytes.CanSeek ? Bytes.Slice() : Bytes, Type.Encoding, offset * InstantBytes);
}
