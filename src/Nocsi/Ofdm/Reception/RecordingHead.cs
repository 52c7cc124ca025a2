namespace Nocsi.Ofdm;

/// <summary>
/// Lets a recording in which nothing was found be searched again. Of one that cannot be rewound, the start is kept.
/// </summary>
internal sealed class RecordingHead(SampleReader read, int antennas, Action? rewind)
{
    private const int MaxKeptSamples = 1 << 20;

    private readonly Queue<Complex32> kept = [];

    public int Read(Memory<Complex32> buffer)
    {
        int instants = read(buffer);
        if (rewind is null && kept.Count < MaxKeptSamples)
        {
            foreach (Complex32 sample in buffer.Span[..(instants * antennas)])
                kept.Enqueue(sample);
        }

        return instants;
    }

    public bool HasBurstWhenMirrored(BurstSettings settings, CancellationToken cancellation)
    {
        rewind?.Invoke();
        var recording =
            new Recording(antennas, rewind is null ? Replay : read, cancellation) { Mirror = !settings.Options.Mirror };
        return new PreambleFinder(settings.Frame, recording, settings.Users).Next() is not null;
    }

    private int Replay(Memory<Complex32> buffer)
    {
        int instants = Math.Min(buffer.Length, kept.Count) / antennas;
        foreach (ref Complex32 sample in buffer.Span[..(instants * antennas)])
            sample = kept.Dequeue();
        return instants;
    }
}
