using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The value of <c>detect --pilot-slots</c>.</summary>
internal sealed class PilotSlots(PilotPattern pattern)
{
    public static PilotSlots Last { get; } = new(PilotPattern.Last);

    public static Option<PilotSlots?> CreateOption() => TypedOption.Parsed(
        "--pilot-slots", "first|last|0,7", "The slots, from 0, that hold the corner point as a pilot. Default: last.",
        text => new PilotSlots(PilotPattern.Parse(text)));

    /// <inheritdoc cref="PilotPattern.Place"/>
    public Pilots Place(Constellation constellation, int slots, int users) => pattern.Place(constellation, slots, users);
}
