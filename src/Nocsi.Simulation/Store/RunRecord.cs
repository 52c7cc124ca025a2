using System.Text.Json.Serialization;

namespace Nocsi.Simulation;

/// <summary>The counts of one detector at one point.</summary>
internal sealed record PointCounts(string Detector, SweepPoint Point, Tally Tally);

/// <summary>A run as <c>run.json</c> holds it: both its checkpoint and its lasting record.</summary>
/// <param name="Scenario">What is simulated.</param>
/// <param name="Shard">The part of it that this run covers.</param>
/// <param name="Complete">Whether the counts are final.</param>
/// <param name="Counts">By point, then by detector. Those with no blocks are left out.</param>
internal sealed record RunRecord(ScenarioRecord Scenario, Shard Shard, bool Complete, PointCounts[] Counts)
{
    public const int CurrentVersion = 2;

    [JsonPropertyOrder(-2)]
    public int FormatVersion { get; init; } = CurrentVersion;

    [JsonPropertyOrder(-1)]
    public string? NocsiVersion { get; init; } = Release.Version;

    /// <summary>By detector, then by point, so that each curve's rows are together.</summary>
    public SweepRow[] Rows(Func<SweepPoint, bool>? isFinal = null) =>
    [
        .. from counts in Counts
           orderby Array.IndexOf(Scenario.Detectors, counts.Detector)
           select new SweepRow(Scenario, counts, isFinal?.Invoke(counts.Point) ?? Complete),
    ];

    /// <summary>
    /// Whether today's sums cannot be added to these. In format 1, the LLRs of the pilot-only detectors weighed the whole block.
    /// </summary>
    public bool IsOutdated(PointCounts counts) =>
        FormatVersion == 1 && counts.Tally.Information.Blocks > 0
        && DetectorInfo.All.Any(info => info.IsPilotOnly && info.Name == counts.Detector);
}
