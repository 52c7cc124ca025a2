namespace Nocsi.Ofdm;

/// <summary>How far a burst can go on: to the recording's end, or to where the next burst starts with its lead-in.</summary>
internal sealed class BurstEnd(BurstSymbols symbols, PreambleFinder preambles)
{
    private readonly OfdmFrame frame = symbols.Frame;
    private readonly long origin = symbols.Preamble.FirstPath;
    private long? limit;

    /// <summary>The time from which the samples are not this burst's, as far as <see cref="HasRoomFor"/> has looked.</summary>
    public long Limit => limit ?? long.MaxValue;

    /// <summary>The time at which this many payload symbols end.</summary>
    public long After(int count) => symbols.BodyStart(symbols.TrainingSlots + count - 1) + frame.FftSize;

    // A recording that was cut to the burst's length lacks the few samples by which the channel delays it.
    public bool IsRecorded(int count) => symbols.Recording.Reaches(origin + After(count) - frame.Prefix / 2);

    /// <param name="count">A number of payload symbols.</param>
    /// <param name="signalShare">The part of the burst's power that is not noise.</param>
    public bool HasRoomFor(int count, double signalShare)
    {
        // A preamble that the recording's end has cut is not found, but its lead-in is.
        long ahead = origin + After(count) + LeadIn.MaxLength(frame);
        int preamble = symbols.Users * frame.TrainingLength;
        limit ??= preambles.Peek(ahead) is { } next ? LeadIn.Start(symbols, next.FirstPath - origin, slack: 0, signalShare)
            : symbols.Recording.Reaches(ahead + preamble) ? null
            : LeadIn.Start(symbols, symbols.Recording.Position - origin, slack: preamble, signalShare);
        return IsRecorded(count) && After(count) - frame.FftSize / 2 <= Limit;
    }
}
