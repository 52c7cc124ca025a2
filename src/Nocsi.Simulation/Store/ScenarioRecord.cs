using System.Text.RegularExpressions;

namespace Nocsi.Simulation;

/// <summary>All that the results of a run depend on, as it is stored. Runs with equal records may be resumed or merged.</summary>
/// <param name="Modulation">The name, with a digest of the points for a constellation of the user's.</param>
/// <param name="BitsPerSymbol">The length of a bit label.</param>
/// <param name="Users">The number of users.</param>
/// <param name="Antennas">Rising.</param>
/// <param name="BlockLengths">Rising.</param>
/// <param name="SnrsDb">Rising.</param>
/// <param name="Detectors">In the order of the results.</param>
/// <param name="Channel">The law's description.</param>
/// <param name="Pilot">The point that pilots carry.</param>
/// <param name="Seed">The seed.</param>
/// <param name="Stop">The rules of the whole run.</param>
/// <param name="StopShards">
/// The shards that share the stop rules. It is 1 for fixed blocks, where sharding changes nothing.
/// </param>
/// <param name="MaxWork">The work budget of a block.</param>
/// <param name="Restart">What the sphere decoder does with an empty sphere.</param>
/// <param name="Soft">Whether LLRs are scored.</param>
/// <param name="FullArray">Whether every antenna is drawn.</param>
internal sealed partial record ScenarioRecord(
    string Modulation, int BitsPerSymbol, int Users, int[] Antennas, int[] BlockLengths, double[] SnrsDb, string[] Detectors,
    string Channel, PilotChoice Pilot, long Seed, StopRules Stop, int StopShards, long MaxWork, SphereRestart Restart,
    bool Soft, bool FullArray)
{
    /// <summary>Whether a name can stand in a table as it is, without being taken for a formula or a separator.</summary>
    public static bool IsPlain(string? name) => name is not null && PlainName().IsMatch(name);

    /// <summary>Every point, with the SNR running fastest.</summary>
    public IEnumerable<SweepPoint> Points() =>
        from antennas in Antennas
        from length in BlockLengths
        from snr in SnrsDb
        select new SweepPoint(antennas, length, snr);

    public int SymbolsPerBlock(SweepPoint point) => Users * (point.BlockLength - Users);

    [GeneratedRegex(@"^[\p{L}\p{N}][\p{L}\p{N} +\-_.=]*\z")]
    private static partial Regex PlainName();
}
