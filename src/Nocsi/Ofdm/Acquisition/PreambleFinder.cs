using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Finds the preambles of a recording in order. It needs no silence between bursts, and no threshold on power.</summary>
internal sealed class PreambleFinder
{
    // By chance, one test in 1e11 passes this.
    private const double Convincing = 25;

    // Enough for one more user at a place that the others have fixed.
    private const double Supporting = 8;

    private readonly OfdmFrame frame;
    private readonly Recording recording;
    private readonly TrainingMatch match;
    private readonly DelayWindow[] windows;
    private readonly double[] thresholds;
    private readonly int[] bodies;
    private readonly int users;
    private long cursor;
    private Preamble? pending;

    public PreambleFinder(OfdmFrame frame, Recording recording, int users)
    {
        (this.frame, this.recording, this.users, cursor) = (frame, recording, users, -frame.TrainingBody(0));
        match = new TrainingMatch(frame, recording, memory: 2 * Reach + 4 * frame.TrainingLength);
        windows = DelayWindow.For(frame);
        bodies = [.. Enumerable.Range(0, users * frame.TrainingSymbols).Select(slot =>
            slot / frame.TrainingSymbols * frame.TrainingLength + frame.TrainingBody(slot % frame.TrainingSymbols))];
        thresholds = [.. windows.Select(window => window.Threshold(Convincing, bodies.Length * recording.Antennas))];
    }

    /// <summary>A preamble also matches itself in part when shifted by up to its length.</summary>
    private int Reach => users * frame.TrainingLength;

    /// <summary>Takes the next preamble, and releases the samples before it. Null at the end of the recording.</summary>
    public Preamble? Next()
    {
        for (; pending is null && recording.Reaches(cursor + Reach); Step())
            ReleaseBefore(cursor);
        ReleaseBefore(pending?.FirstPath ?? cursor);
        (Preamble? found, pending) = (pending, null);
        return found;
    }

    /// <summary>Whether the next preamble starts before this instant.</summary>
    public bool FindsOneBefore(long time)
    {
        while (pending is null && cursor < time && recording.Reaches(cursor + Reach))
            Step();
        return pending?.Start < time;
    }

    // The search looks one training field back, for a user more than expected.
    private void ReleaseBefore(long time) => recording.Release(Math.Min(time - 2 * frame.TrainingLength, match.Position));

    private void Step()
    {
        if (!Triggers(cursor))
        {
            cursor++;
            return;
        }

        Candidate best = BestAt(cursor);
        for (long time = cursor + 1; time <= best.Time + Reach; time++)
            best = Triggers(time) && BestAt(time) is var other && other.Evidence > best.Evidence ? other : best;
        pending = Confirm(best);
        cursor = best.Time + (pending is null ? best.Window.Width : Math.Max(pending.Users, users) * frame.TrainingLength);
    }

    [MethodImpl(Jit.Hot)]
    private bool Triggers(long time)
    {
        for (int trial = 0; trial < match.Offsets.Length; trial++)
        {
            for (int window = 0; window < windows.Length; window++)
            {
                if (MeanShare(trial, time, windows[window].Width) > thresholds[window])
                    return true;
            }
        }

        return false;
    }

    [MethodImpl(Jit.Inline)]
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

    private Preamble? Confirm(Candidate best)
    {
        TrainingField Field(int user) => new(frame, recording, match, best.Trial, best.Time + user * frame.TrainingLength);

        TrainingField[] fields = [.. Enumerable.Range(0, users).Select(Field)];
        if (fields.Sum(field => field.Evidence(best.Window, delay: 0)) < Convincing)
            return null;
        bool HasField(TrainingField field, double least) => field.BestEvidence(windows, best.Window.Width) >= least;
        int present = HasField(Field(-1), Convincing) || HasField(Field(users), Convincing)
            ? users + 1
            : fields.Count(field => HasField(field, Supporting));

        int strongest = Enumerable.Range(0, best.Window.Width).MaxBy(delay => MeanShare(best.Trial, best.Time + delay, 1));
        return new Preamble(best.Time + strongest, best.Time, best.Window.Width, match.Offsets[best.Trial], present);
    }

    private readonly record struct Candidate(long Time, int Trial, DelayWindow Window, double Evidence);
}
