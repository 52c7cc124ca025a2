namespace Nocsi.Simulation;

/// <summary>Where and how a <see cref="SweepRun"/> runs.</summary>
public sealed record SweepOptions
{
    /// <summary>
    /// Where to keep the counts as the run goes, and <c>results.csv</c> at its end. The same scenario resumes from there, and one
    /// with more points, detectors or blocks extends it. Use a new folder after changing a detector or a channel of your own.
    /// </summary>
    public string? Folder { get; init; }

    /// <summary>The part of the scenario to run.</summary>
    public Shard Shard { get; init; } = Shard.Whole;

    /// <summary>By default one per core. Results do not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;
}
