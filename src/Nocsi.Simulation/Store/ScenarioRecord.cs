using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Nocsi.Simulation;

/// <summary>All that the results of a run depend on, as it is stored. Runs with equal records may be resumed or merged.</summary>
/// <param name="Modulation">The name, with a digest of the points for a constellation of the user's.</param>
/// <param name="BitsPerSymbol">The length of a bit label.</param>
/// <param name="Users">The number of users.</param>
/// <param name="Antennas">Rising.</param>
/// <param name="BlockLengths">Rising.</param>
/// <param name="SnrsDb">Rising, and empty where the sweep is over Eb/N0.</param>
/// <param name="Detectors">In the order of the results.</param>
/// <param name="Channel">The model's description.</param>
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
/// <param name="Ebn0sDb">Rising, in place of the SNRs. This and all that follow came with format 2.</param>
/// <param name="PilotSlots">The pilots' places, unless they are the default.</param>
/// <param name="InterfererDb">The level of an interferer.</param>
/// <param name="EstimateNoise">Whether detectors whiten by a covariance that they learn.</param>
/// <param name="Pusch">The grants in a few words with a digest, where the blocks are 5G slots.</param>
internal sealed partial record ScenarioRecord(
    string Modulation, int BitsPerSymbol, int Users, int[] Antennas, int[] BlockLengths, double[] SnrsDb, string[] Detectors,
    string Channel, PilotChoice Pilot, long Seed, StopRules Stop, int StopShards, long MaxWork, SphereRestart Restart,
    bool Soft, bool FullArray, [property: JsonPropertyName("ebn0s_db")] double[]? Ebn0sDb = null, string? PilotSlots = null,
    double? InterfererDb = null, bool EstimateNoise = false, string? Pusch = null)
{
    public const int MostPoints = 10_000;

    public const string PlainAdvice = "Start with a letter or digit, and add only those, spaces and + - _ . =";

    /// <summary>For each block length. They follow from the rest, but a reader has no constellation or grants to count.</summary>
    [System.Diagnostics.CodeAnalysis.AllowNull]
    public BlockSize[] Sizes { get => field ?? []; init; }

    /// <inheritdoc cref="Scenario.Differential"/>
    public bool Differential { get; init; }

    [JsonIgnore]
    public double PointCount => (double)Antennas.Length * BlockLengths.Length * (Ebn0sDb ?? SnrsDb).Length;

    /// <summary>The part that is the same for every kind of link. A link's plan fills in the rest.</summary>
    public static ScenarioRecord Of(Scenario scenario, Shard shard)
    {
        if (scenario.SnrsDb.Count > 0 && scenario.EbN0sDb.Count > 0)
            throw new InvalidInputException("The scenario gives both SNRs and values of Eb/N0. Leave one list out.");
        string? pilotSlots = scenario.PilotSlots?.ToString();
        return new ScenarioRecord(
            Modulation: "", BitsPerSymbol: 0, scenario.Users, [.. scenario.Antennas.Distinct().Order()], BlockLengths: [],
            Rising(scenario.SnrsDb), Detectors: [], scenario.Channel.Description, scenario.Pilot, scenario.Seed,
            StopRules.Of(scenario), StopShards: scenario.Blocks is null ? shard.Count : 1, scenario.MaxWork, scenario.Restart,
            scenario.Soft, FullArray: true, scenario.EbN0sDb.Count > 0 ? Rising(scenario.EbN0sDb) : null,
            pilotSlots == PilotPattern.Last.ToString() ? null : pilotSlots, scenario.InterfererDb + 0.0, scenario.EstimateNoise);

        static double[] Rising(IEnumerable<double> levels) => [.. levels.Select(Levels.Round).Distinct().Order()];
    }

    public static InvalidInputException Empty(string what) => new($"The list of {what} is empty. Give at least one.");

    /// <summary>Whether a name can stand in a table as it is, without being taken for a formula or a separator.</summary>
    public static bool IsPlain(string? name) => name is not null && PlainName().IsMatch(name);

    /// <summary>Every point, with the SNR running fastest.</summary>
    public IEnumerable<SweepPoint> Points() =>
        from antennas in Antennas
        from length in BlockLengths.Zip(Sizes)
        from snr in Ebn0sDb?.Select(level => Levels.Round(level - length.Second.Ebn0MinusSnrDb.GetValueOrDefault())) ?? SnrsDb
        select new SweepPoint(antennas, length.First, snr);

    public BlockSize SizeAt(SweepPoint point) => Sizes[Array.IndexOf(BlockLengths, point.BlockLength)];

    public string Describe()
    {
        string?[] parts =
        [
            Pusch is null ? Modulation : $"PUSCH {Pusch.Split(" sha256=")[0]}, {Modulation}",
            $"{Users} {(Pusch is null ? "user" : "layer")}{(Users > 1 ? "s" : "")}",
            $"channel {Channel}",
            Pusch is null ? $"{Names.Fold($"{Pilot}")} pilot{(PilotSlots is null ? "" : $" in slots {PilotSlots}")}" : null,
            InterfererDb is null ? null : $"interferer at {InterfererDb} dB",
            EstimateNoise ? "noise estimated" : null,
            Differential ? "differential" : null,
            $"seed {Seed}",
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    [GeneratedRegex(@"^[\p{L}\p{N}][\p{L}\p{N} +\-_.=]*\z")]
    private static partial Regex PlainName();
}
