using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>A burst whose samples are still held by its recording.</summary>
/// <param name="Symbols">Its symbols.</param>
/// <param name="PayloadSymbols">How many of them are payload.</param>
/// <param name="IsCut">Whether the recording ends before the burst is seen to end.</param>
internal sealed record Burst(BurstSymbols Symbols, int PayloadSymbols, bool IsCut)
{
    /// <summary>The start of an earlier burst that is this one on other antennas.</summary>
    public long? Repeats { get; init; }
}

/// <summary>Finds each burst of a recording, with its frequency offset, what disturbs it, and its length.</summary>
internal static class BurstFinder
{
    // The offset, the tones and the whitening each show better once the others are known.
    private const int CleaningRounds = 3;

    // Very late antennas can show a burst after the others have shown several more.
    private const int SightingsKept = 16;

    /// <summary>
    /// Each burst can be read until the next is asked for. One with another number of users is given no payload.
    /// </summary>
    public static IEnumerable<Burst> Find(OfdmFrame frame, Recording recording, OfdmOptions options)
    {
        var preambles = new PreambleFinder(frame, recording, options.Users);
        Queue<Sighting> sightings = [];
        while (preambles.Next() is { } found)
        {
            // The training of late antennas can pass for one more user's, or for the next burst's.
            Preamble expected = found with { Users = Math.Min(found.Users, options.Users) };
            (int[] delays, Sighting? partial) = new AntennaAlignment(frame, recording, expected).Align();
            Preamble preamble = delays.Any(delay => Math.Abs(delay) > frame.FftSize) ? expected : found;
            preambles.SkipTo(preamble.FirstPath + delays.Max() + preamble.Users * frame.TrainingLength);

            var symbols = new BurstSymbols(frame, recording, preamble) { AntennaDelays = delays };
            Burst burst = preamble.Users == options.Users
                ? Measure(symbols, preambles, options) : new Burst(symbols, 0, IsCut: false);
            yield return partial is null ? burst : burst with { Repeats = Remember(partial, sightings)?.Start };
        }
    }

    /// <summary>Returns the earlier sighting of the same burst, if there is one.</summary>
    private static Sighting? Remember(Sighting sighting, Queue<Sighting> sightings)
    {
        Sighting? earlier = sightings.LastOrDefault(sighting.Repeats);
        sightings.Enqueue(sighting);
        if (sightings.Count > SightingsKept)
            sightings.Dequeue();
        return earlier;
    }

    private static Burst Measure(BurstSymbols symbols, PreambleFinder preambles, OfdmOptions options)
    {
        var tones = new ToneSearch(symbols);
        Clean(symbols, tones, options.LearnNoise);
        var end = new BurstEnd(symbols, preambles);
        int length = options.PayloadSymbols is { } given
            ? Enumerable.Range(1, given).TakeWhile(end.IsRecorded).Count()
            : new PayloadLength(symbols).Measure(end, tones);
        return new Burst(symbols, length, IsCut: length != options.PayloadSymbols && !end.IsRecorded(length + 1));
    }

    private static void Clean(BurstSymbols symbols, ToneSearch tones, bool learnsNoise)
    {
        tones.FindInTraining();
        for (int round = 0; round < CleaningRounds; round++)
        {
            TrainingChannel.Tune(symbols);
            bool foundTones = tones.FindInTraining();
            if (learnsNoise)
            {
                symbols.Whitening = new Whitening();
                symbols.Whitening = new TrainingChannel(symbols).LearnNoise().Whitening;
            }

            if (!foundTones && symbols.Whitening.IsIdentity)
                return;
        }
    }
}
