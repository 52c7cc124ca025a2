using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Options of a sweep that other commands have too.</summary>
internal static class ScenarioOptions
{
    public static Option<long?> Seed() =>
        TypedOption.Long("--seed", "S", $"Equal seeds give equal results. Default: {Scenario.DefaultSeed}.", least: 0);

    public static Option<string[]?> DetectorList(string description) => TypedOption.Parsed(
        "--detector", "LIST", description,
        text => text.Trim('[', ']').Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries));
}
