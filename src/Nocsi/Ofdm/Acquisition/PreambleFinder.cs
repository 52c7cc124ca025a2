namespace Nocsi.Ofdm;

/// <summary>
/// Finds the preambles of a recording in order. It searches the antennas as they are, which is the more sensitive in plain
/// noise, and in step with that their whitened beams, which see through an interferer.
/// </summary>
internal sealed class PreambleFinder
{
    // Where both searches find a preamble, the antennas show its paths better unless the beams have this much more evidence.
    private const double BeamHandicap = 2;

    private readonly OfdmFrame frame;
    private readonly Recording recording;
    private readonly PreambleSearch[] searches;
    private readonly int users;

    public PreambleFinder(OfdmFrame frame, Recording recording, int users)
    {
        (this.frame, this.recording, this.users) = (frame, recording, users);
        bool[] views = recording.Antennas > 1 ? [false, true] : [false];
        searches = [.. views.Select(isWhitened => new PreambleSearch(frame, recording, users, isWhitened))];
    }

    /// <summary>
    /// The samples before a preamble that are held. The search looks one training field back for a user more than expected, and
    /// the alignment further for early antennas.
    /// </summary>
    public static int LookBack(OfdmFrame frame) => 2 * frame.TrainingLength + AntennaAlignment.MaxDelay(frame);

    /// <summary>Takes the next preamble, and releases the samples before it. Null at the end of the recording.</summary>
    public Preamble? Next()
    {
        Preamble? found = Search(long.MaxValue, isReleasing: true);
        if (found is not null)
        {
            ReleaseBefore(found.FirstPath);
            SkipTo(found.FirstPath + Math.Max(found.Users, users) * frame.TrainingLength);
        }

        return found;
    }

    /// <summary>The next preamble, if one has been found by this instant.</summary>
    public Preamble? Peek(long time) => Search(time, isReleasing: false);

    /// <summary>Passes over whatever starts before this instant.</summary>
    public void SkipTo(long time) => Array.ForEach(searches, search => search.SkipTo(time));

    private Preamble? Search(long until, bool isReleasing)
    {
        while (true)
        {
            long? first = searches.Min(search => search.Found?.FirstPath);
            long horizon = first + users * frame.TrainingLength ?? until;
            if (searches.Where(search => search.CanGoOn(horizon)).MinBy(search => search.Cursor) is not { } last)
                return Choose(horizon);
            if (isReleasing)
                ReleaseBefore(Math.Min(last.Cursor, first ?? long.MaxValue));
            last.Advance(Math.Min(horizon, last.Cursor + frame.TrainingLength));
        }
    }

    private Preamble? Choose(long horizon)
    {
        PreambleSearch[] agreeing = [.. searches.Where(search => search.Found?.FirstPath <= horizon)];
        Preamble? best = agreeing.MaxBy(search => search.Evidence / (search == searches[0] ? 1 : BeamHandicap))?.Found;
        return best is null ? null : best with { Users = agreeing.Max(search => search.Found!.Users) };
    }

    private void ReleaseBefore(long time) =>
        recording.Release(Math.Min(time - LookBack(frame), searches.Min(search => search.Position)));
}
