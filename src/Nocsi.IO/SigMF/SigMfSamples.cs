namespace Nocsi.IO;

/// <summary>The bytes of a SigMF dataset, less each capture's <c>header_bytes</c> and the <c>trailing_bytes</c>.</summary>
internal sealed class SigMfSamples : ByteSource
{
    private readonly ByteSource dataset;

    // Each stretch of samples begins at starts[i] among the samples, and shifts[i] bytes later in the dataset.
    private readonly List<long> starts = [0];
    private readonly List<long> shifts = [0];

    public SigMfSamples(ByteSource dataset, SigMfObject global, IReadOnlyList<SigMfObject> captures, int instantBytes)
    {
        this.dataset = dataset;
        long available = dataset.Length - (global.Count("core:trailing_bytes") ?? 0);
        if (available < 0)
            throw global.Error("core:trailing_bytes", $"is more than the {dataset.Length} bytes of the dataset");

        // Writers differ on whether sample_start counts from core:offset or from the start of the file.
        long offset = global.Count("core:offset") ?? 0;
        long origin = captures.All(capture => capture.Count("core:sample_start") >= offset) ? offset : 0;
        foreach (SigMfObject capture in captures)
        {
            if (capture.Count("core:header_bytes") is not (> 0 and var header))
                continue;
            long sample = (capture.Count("core:sample_start") ?? 0) - origin;
            available -= header;
            if (available < 0 || sample > available / instantBytes)
                throw new InvalidDataException("a capture's header_bytes lie past the end of the dataset");
            if (sample * instantBytes < starts[^1])
                throw capture.Error("core:sample_start", "must rise from each capture to the next");
            AddGap(sample * instantBytes, header);
        }

        Length = available;
        FirstSample = captures is [var first, ..] && first.Count("core:global_index") is { } index
            ? index - Math.Min(index, (first.Count("core:sample_start") ?? origin) - origin)
            : offset;
    }

    public override long Length { get; }

    /// <summary>The number of the dataset's first sample in the stream that it was cut from.</summary>
    public long FirstSample { get; }

    public override int ReadAt(long offset, Span<byte> buffer)
    {
        buffer = Clip(offset, buffer);
        int stretch = starts.BinarySearch(offset) is var found && found >= 0 ? found : ~found - 1;
        for (int filled = 0; filled < buffer.Length; stretch++)
        {
            long end = stretch + 1 < starts.Count ? starts[stretch + 1] : Length;
            int count = (int)Math.Min(buffer.Length - filled, end - offset - filled);
            filled += dataset.ReadAt(offset + filled + shifts[stretch], buffer.Slice(filled, count));
        }

        return buffer.Length;
    }

    private void AddGap(long start, long gap)
    {
        if (start > starts[^1])
        {
            starts.Add(start);
            shifts.Add(shifts[^1]);
        }

        shifts[^1] += gap;
    }
}
