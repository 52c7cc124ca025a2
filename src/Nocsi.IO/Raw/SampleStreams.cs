using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Sets the streams of one recording side by side, as one array <c>[time, antenna]</c>.</summary>
internal static class SampleStreams
{
    private const long MaxOffset = long.MaxValue >> 24;

    /// <summary>Lists the streams, skipping <paramref name="offset"/> samples from the start of the earliest.</summary>
    public static void Add(ArrayFile file, string name, IReadOnlyList<SampleStream> streams, long offset)
    {
        CheckAlike(streams);
        if (offset is < 0 or > MaxOffset)
        {
            throw new InvalidInputException(
                $"{Named("offset", offset)} is out of range. Give the number of samples to skip, from 0.");
        }

        SampleStream first = streams[0];
        long antennas = (long)(first.Antennas ?? 1) * streams.Count;
        Limits.CheckAntennas(antennas);
        long[] skipped = Align(file, streams, offset);
        bool isPipe = streams.Any(stream => !stream.Bytes.CanSeek);
        long samples = isPipe ? StoredArray.UnknownLength : CountSamples(file, streams, skipped, offset);
        NumberType widest = streams.Select(stream => stream.Type.Encoding.Type).MaxBy(type => type.NeedsDouble());
        file.Add(new StoredArray(name, [samples, antennas], widest, first.Type.IsComplex, Open)
        {
            Convention = AxisConvention.SampleStream,
            LacksAntennas = first.Antennas is null,
            IsOneRawFile = streams is [{ IsDescribed: false }],
            SampleRate = streams.Select(stream => stream.SampleRate).FirstOrDefault(rate => rate is not null),
            CarrierFrequency = streams.Select(stream => stream.CarrierFrequency).FirstOrDefault(hz => hz is not null),
        });

        INumberSource Open() => streams.Count == 1
            ? first.Open(offset)
            : new InterleavedNumbers([.. streams.Select((stream, index) => stream.Open(skipped[index]))], first.Width);
    }

    private static void CheckAlike(IReadOnlyList<SampleStream> streams)
    {
        SampleStream first = streams[0];
        if (streams.FirstOrDefault(stream => stream.Antennas != first.Antennas || stream.Width != first.Width) is { } odd)
        {
            throw new InvalidInputException(
                $"'{first.Path}' and '{odd.Path}' differ in their number of channels or in being complex. " +
                "Give files of one kind.");
        }

        // Radios report the rate that they achieved, which may differ in its last digits.
        const double RateTolerance = 1e-4;
        SampleStream[] byRate = [.. streams.Where(stream => stream.SampleRate > 0).OrderBy(stream => stream.SampleRate)];
        if (byRate is [var slowest, .., var fastest] && fastest.SampleRate > slowest.SampleRate * (1 + RateTolerance))
        {
            throw new InvalidInputException(
                $"'{slowest.Path}' has the core:sample_rate {slowest.SampleRate}, but '{fastest.Path}' has " +
                $"{fastest.SampleRate}. Resample them to one rate.");
        }
    }

    /// <summary>
    /// The samples to skip in each stream. Where one starts late, the recording's own start is lost, and with it the place of
    /// the first block, so only the user can give that.
    /// </summary>
    private static long[] Align(ArrayFile file, IReadOnlyList<SampleStream> streams, long offset)
    {
        (long earliest, long latest) = (streams.Min(stream => stream.Start), streams.Max(stream => stream.Start));
        string problem = $"The streams start at different samples, from {earliest} to {latest} (core:offset, core:global_index)";
        if (offset < latest - earliest)
        {
            throw new InvalidInputException(
                $"{problem}. To align them, give {Set("offset", latest - earliest)} or more: " +
                $"the samples from the start of the earliest stream to the first block.");
        }

        if (latest > earliest)
            file.Note($"{problem}. They were aligned, and are read from sample {earliest + offset}.");
        return [.. streams.Select(stream => offset - (stream.Start - earliest))];
    }

    private static long CountSamples(ArrayFile file, IReadOnlyList<SampleStream> streams, long[] skipped, long offset)
    {
        long[] ends = [.. streams.Select((stream, index) => stream.Extent.Samples - skipped[index] + offset)];
        if (offset > 0 && offset >= ends.Min())
        {
            throw new InvalidInputException(
                $"{file.Subject} has {ends.Min()} samples per antenna, so {Named("offset", offset)} leaves none. " +
                $"Give a smaller offset.");
        }

        if (ends.Min() != ends.Max())
            file.Note($"The files hold from {ends.Min()} to {ends.Max()} samples. The longer ones were cut to the shortest.");
        if (streams.FirstOrDefault(stream => stream.Extent.Remnant > 0) is { } cut)
        {
            file.Note(
                $"The last {cut.Extent.Remnant} bytes of '{cut.Path}' are a partial sample and were left out. " +
                "If the recording was not cut off, check its type, its number of antennas and the size of its header.");
        }

        return ends.Min() - offset;
    }
}
