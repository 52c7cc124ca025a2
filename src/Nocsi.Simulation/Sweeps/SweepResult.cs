using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>The counts of a sweep, at its end or on the way.</summary>
public sealed class SweepResult
{
    private readonly HashSet<SweepPoint> finished;

    internal SweepResult(RunRecord record, double fraction, HashSet<SweepPoint> finished) =>
        (Record, Fraction, this.finished) = (record, fraction, finished);

    /// <summary>By detector, then by point, so that each curve's rows are together.</summary>
    public IReadOnlyList<SweepRow> Rows => field ??= Record.Rows(finished.Contains);

    /// <summary>Whether all the counts are final.</summary>
    public bool IsComplete => Record.Complete;

    /// <summary>The part that is done, from 0 to 1.</summary>
    public double Fraction { get; }

    /// <summary>The combinations of antennas, block length and SNR.</summary>
    public int Points => (int)Record.Scenario.PointCount;

    /// <summary>The points whose counts are final.</summary>
    public int FinishedPoints => finished.Count;

    /// <summary>The part of the scenario that these counts cover.</summary>
    public Shard Shard => Record.Shard;

    /// <summary>What all rows share, as in <c>qpsk, 1 user, channel rayleigh, corner pilot, seed 1</c>.</summary>
    public string Description => Record.Scenario.Describe();

    /// <summary>Sentences that a reader of the rows should see, such as how many blocks were left unproven.</summary>
    public IReadOnlyList<string> Notes => NotesIn(Advice.PlainWording);

    internal RunRecord Record { get; }

    /// <summary>Reads a run, finished or not, given its folder or one of its two files.</summary>
    /// <exception cref="InvalidInputException">The path holds no run, or a damaged or newer one.</exception>
    public static SweepResult Read(string path)
    {
        RunRecord record = RunFolder.Read(path);
        SweepResult state = new SweepScheduler(record.Scenario, record.Shard, record.Counts).Snapshot();
        return new SweepResult(record, state.Fraction, state.finished);
    }

    /// <summary>Adds up the shards of a run, and stores the sum in a folder of its own if one is given.</summary>
    /// <exception cref="InvalidInputException">A shard is missing, doubled, unfinished or of another run.</exception>
    public static SweepResult Merge(IReadOnlyList<string> shardFolders, string? folder = null)
    {
        RunRecord record = ShardMerge.Join(shardFolders);
        using RunFolder? store = folder is null ? null : RunFolder.Claim(folder, record.Scenario, record.Shard);
        store?.Save(record);
        return Finished(record);
    }

    /// <summary>The <see cref="Notes"/>, with their settings in a front end's terms.</summary>
    public IReadOnlyList<string> NotesIn(Wording wording) => [.. FindNotes().Select(note => note.In(wording))];

    private static SweepResult Finished(RunRecord record) => new(record, fraction: 1, [.. record.Scenario.Points()]);

    private IEnumerable<Advice> FindNotes()
    {
        int leftOut = Points * Record.Scenario.Detectors.Length - Rows.Count;
        if (IsComplete && Record.Scenario.Stop.Floor > 0 && leftOut > 0)
            yield return $"Rows left out, since their curves fell below the floor: {leftOut}. {Set("floor", 0)} keeps them.";
        if (Rows.Where(row => row.IsExact).Sum(row => row.Unproven) is > 0 and var unproven)
        {
            yield return $"Unproven blocks, counted with their best sequence: {unproven:N0}. " +
                $"A larger {Named("max_work")} may prove them.";
        }

        if (Record.Counts.Any(Record.IsOutdated))
        {
            yield return "The mutual information of ls and mmse is that of an earlier release, which weighed the whole block. " +
                "Run the same nocsi simulate again to count it with their own demapper.";
        }
    }
}
