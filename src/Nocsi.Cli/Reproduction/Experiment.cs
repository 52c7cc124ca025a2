using System.Text.Json;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>One sweep of the reproduction.</summary>
/// <param name="Study">The figures and claims that it serves.</param>
/// <param name="Scenario">It has one number of antennas, since each needs its own range of SNRs.</param>
internal sealed record Experiment(Study Study, Scenario Scenario)
{
    /// <summary>The name of its folder.</summary>
    public string Name =>
        $"{JsonNamingPolicy.KebabCaseLower.ConvertName($"{Study}")}-t{Scenario.BlockLengths[0]}-n{Scenario.Antennas[0]}";
}

/// <summary>The groups of sweeps that are drawn together.</summary>
internal enum Study
{
    ShortQpsk,
    LongQpsk,
    QpskNodes,
    QamRandomPilot,
    QamCornerPilot,
    QamNodes,
    FourUsers,

    /// <summary>The same blocks under joint ML, which the paper leaves open.</summary>
    FourUsersJointly,

    /// <summary>The noise variance grows as the fourth root of the antennas, which the theorem covers.</summary>
    SlowFall,

    /// <summary>The noise variance grows as their square root, which the theorem just excludes.</summary>
    FastFall,
}
