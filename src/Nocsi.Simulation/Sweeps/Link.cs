namespace Nocsi.Simulation;

/// <summary>
/// One thread's transmitter, channel and receivers at one point of a sweep. It draws a batch of blocks, and scores what each
/// detector makes of it. Everything else in a sweep is the same for uncoded blocks and for coded slots.
/// </summary>
internal abstract class Link
{
    /// <summary>The most blocks in a batch.</summary>
    public abstract int Capacity { get; }

    /// <summary>Draws a batch. Each block follows from the seed, the point and its own number.</summary>
    public abstract void Draw(long first, int count);

    /// <summary>Runs one of <see cref="ScenarioRecord.Detectors"/> on the batch.</summary>
    public abstract Tally Score(int detector, CancellationToken cancellation);

    /// <summary>Returns a tally for each detector, which is empty for those that are not active.</summary>
    public Tally[] Simulate(long first, int blocks, bool[] active, CancellationToken cancellation)
    {
        var tallies = new Tally[active.Length];
        for (int done = 0; done < blocks && active.Contains(true); done += Capacity)
        {
            Draw(first + done, Math.Min(Capacity, blocks - done));
            for (int detector = 0; detector < active.Length; detector++)
            {
                if (active[detector])
                    tallies[detector] += Score(detector, cancellation);
            }
        }

        return tallies;
    }
}

/// <summary>The links of one scenario.</summary>
internal interface ILinkPlan
{
    /// <summary>The scenario in its standard form.</summary>
    ScenarioRecord Record { get; }

    Link Open(SweepPoint point, CallingThread caller);
}
