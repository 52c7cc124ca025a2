using Nocsi.Noise;

namespace Nocsi.Ofdm;

/// <summary>
/// Searches one view of a recording for preambles. It needs no silence between bursts, and no threshold on power.
/// </summary>
internal sealed class PreambleSearch
{
    // By chance, one test in 1e11 passes this.
    private const double Convincing = 25;

    // Enough for one more user at a place that the others have fixed.
    private const double Supporting = 8;

    private readonly OfdmFrame frame;
    private readonly Recording recording;
    private readonly TrainingMatch match;
    private readonly DelayWindow[] windows;
    private readonly (int Width, double Sum)[] thresholds;
    private readonly int[] bodies;
    private readonly int users;

    public PreambleSearch(OfdmFrame frame, Recording recording, int users, bool isWhitened)
    {
        (this.frame, this.recording, this.users, Cursor) = (frame, recording, users, -frame.TrainingBody(0));
        var spectra = new ChunkSpectra(frame, recording, isWhitened);
        match = new TrainingMatch(frame, spectra, memory: 2 * Reach + 4 * frame.TrainingLength);
        windows = DelayWindow.For(frame);
        bodies = [.. Enumerable.Range(0, users * frame.TrainingSymbols).Select(slot => (int)frame.BodyStart(slot, users))];
        int looks = bodies.Length * match.Spectra.Rows;
        thresholds =
            [.. windows.Select(window => (window.Width, window.Threshold(Convincing, looks) * window.Width * bodies.Length))];
    }

    /// <summary>The next instant to try.</summary>
    public long Cursor { get; private set; }

    /// <summary>The first instant whose samples are still needed by the matched filter.</summary>
    public long Position => match.Position;

    /// <summary>The preamble at which the search has stopped.</summary>
    public Preamble? Found { get; private set; }

    /// <summary>The evidence for <see cref="Found"/>.</summary>
    public double Evidence { get; private set; }

    /// <summary>A preamble also matches itself in part when shifted by up to its length.</summary>
    private int Reach => users * frame.TrainingLength;

    public bool CanGoOn(long until) => Found is null && Cursor < until && recording.Reaches(Cursor + Reach);

    public void Advance(long until)
    {
        while (CanGoOn(until))
            Step();
    }

    /// <summary>Goes on from an instant, unless the search is past it already.</summary>
    public void SkipTo(long time)
    {
        // A preamble that starts right at that instant may be found a few samples early.
        Found = Found?.FirstPath < time - frame.Prefix ? null : Found;
        Cursor = Math.Max(Cursor, time);
    }

    private void Step()
    {
        if (!Triggers(Cursor))
        {
            Cursor++;
            return;
        }

        Candidate best = BestAt(Cursor);
        for (long time = Cursor + 1; time <= best.Time + Reach; time++)
            best = Triggers(time) && BestAt(time) is var other && other.Evidence > best.Evidence ? other : best;
        Evidence = EvidenceAt(best);
        if (Evidence >= Convincing)
        {
            if (match.Spectra.IsWhitened && Settle(best) is var settled && settled != best)
                (best, Evidence) = (settled, EvidenceAt(settled));
            Found = Describe(best);
        }

        Cursor = best.Time + (Found is null ? best.Window.Width : Math.Max(Found.Users, users) * frame.TrainingLength);
    }

    private bool Triggers(long time) => match.Exceeds(time, bodies, thresholds);

    private double MeanShare(int trial, long time, int width)
    {
        double sum = 0;
        foreach (int body in bodies)
            sum += match.Share(trial, time + body, width);
        return sum / bodies.Length;
    }

    private Candidate BestAt(long time)
    {
        Candidate best = default;
        for (int trial = 0; trial < match.Offsets.Length; trial++)
        {
            foreach (DelayWindow window in windows)
            {
                double evidence = window.Evidence(window.Excess(MeanShare(trial, time, window.Width)), looks: 1);
                best = evidence > best.Evidence ? new Candidate(time, trial, window, evidence) : best;
            }
        }

        return best;
    }

    private TrainingField Field(Candidate best, int user) =>
        new(frame, recording, match, best.Trial, best.Time + user * frame.TrainingLength);

    private double EvidenceAt(Candidate place) =>
        Enumerable.Range(0, users).Sum(user => Field(place, user).Evidence(place.Window, delay: 0));

    private bool HasField(Candidate place, int user, double least) =>
        Field(place, user).BestEvidence(windows, place.Window.Width) >= least;

    /// <summary>
    /// Each chunk has its own whitening, which favours a burst that fills little of it, and so a match that is whole symbols
    /// early. One whitening for all such places judges them fairly.
    /// </summary>
    private Candidate Settle(Candidate best)
    {
        BurstSymbols At(Candidate place) =>
            new(frame, recording, new Preamble(place.Time, place.Time, place.Window.Width, match.Offsets[place.Trial], users));

        // A match of half a symbol hardly tells the offset, so each later place tries those within a spacing too.
        Whitening whitening = new BurstNoise(At(best).Samples(0, 2 * Reach), recording.Antennas, floor: 0).Whitening;
        IEnumerable<Candidate> later = bodies.Skip(1).Take(2 * frame.TrainingSymbols).SelectMany(body => Enumerable
            .Range(0, match.Offsets.Length).Where(trial => Math.Abs(match.Offsets[trial] - match.Offsets[best.Trial]) <= 1)
            .Select(trial => best with { Time = best.Time + body - bodies[0], Trial = trial }));

        // The payload of several users can outweigh one's training. So a place needs a match, and no whole field before it.
        later = later.Where(place => EvidenceAt(place) >= Supporting && !HasField(place, -1, Convincing));
        return later.Prepend(best).MaxBy(place =>
        {
            BurstSymbols symbols = At(place);
            symbols.Whitening = whitening;
            return new TrainingChannel(symbols).PathEnergy;
        });
    }

    private Preamble? Describe(Candidate best)
    {
        int present = HasField(best, -1, Convincing) || HasField(best, users, Convincing)
            ? users + 1
            : Enumerable.Range(0, users).Count(user => HasField(best, user, Supporting));
        if (present == 0)
            return null;

        int strongest = Enumerable.Range(0, best.Window.Width).MaxBy(delay => MeanShare(best.Trial, best.Time + delay, 1));
        return new Preamble(best.Time + strongest, best.Time, best.Window.Width, match.Offsets[best.Trial], present);
    }

    private readonly record struct Candidate(long Time, int Trial, DelayWindow Window, double Evidence);
}
