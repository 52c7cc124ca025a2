namespace Nocsi.Ofdm;

/// <summary>A burst whose samples are still held by its recording.</summary>
/// <param name="Symbols">Its symbols.</param>
/// <param name="PayloadSymbols">How many of them are payload.</param>
/// <param name="IsCut">Whether the recording ends before the burst is seen to end.</param>
internal sealed record Burst(BurstSymbols Symbols, int PayloadSymbols, bool IsCut);

/// <summary>Finds each burst of a recording, with its frequency offset and its length.</summary>
internal static class BurstFinder
{
    /// <summary>
    /// Each burst can be read until the next is asked for. One with another number of users is given no payload.
    /// </summary>
    /// <param name="frame">The layout of a burst.</param>
    /// <param name="recording">The samples.</param>
    /// <param name="users">The number of users.</param>
    /// <param name="payloadSymbols">The length of every payload, or null to measure each.</param>
    public static IEnumerable<Burst> Find(OfdmFrame frame, Recording recording, int users, int? payloadSymbols)
    {
        var preambles = new PreambleFinder(frame, recording, users);
        while (preambles.Next() is { } preamble)
        {
            var symbols = new BurstSymbols(frame, recording, preamble);
            yield return preamble.Users == users
                ? Measure(symbols, preambles, payloadSymbols)
                : new Burst(symbols, 0, IsCut: false);
        }
    }

    private static Burst Measure(BurstSymbols symbols, PreambleFinder preambles, int? payloadSymbols)
    {
        OfdmFrame frame = symbols.Frame;
        symbols.MeasureDc(symbols.TrainingSlots);
        new TrainingChannel(symbols).Tune();
        int length = payloadSymbols is { } given
            ? Enumerable.Range(1, given).TakeWhile(IsRecorded).Count()
            : new PayloadLength(symbols)
                .Measure(count => IsRecorded(count) && !preambles.FindsOneBefore(End(count) - frame.FftSize / 2));
        symbols.MeasureDc(symbols.TrainingSlots + length);
        return new Burst(symbols, length, IsCut: length != payloadSymbols && !IsRecorded(length + 1));

        long End(int count) => symbols.Preamble.FirstPath + symbols.BodyStart(symbols.TrainingSlots + count - 1) + frame.FftSize;

        // A recording that was cut to the burst's length lacks the few samples by which the channel delays it.
        bool IsRecorded(int count) => symbols.Recording.Reaches(End(count) - frame.Prefix / 2);
    }
}
