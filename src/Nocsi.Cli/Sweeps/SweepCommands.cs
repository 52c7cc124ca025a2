namespace Nocsi.Cli;

/// <summary>The commands that run, join and draw error-rate sweeps.</summary>
internal static class SweepCommands
{
    public static ToolCommand[] All() => [new SimulateCommand(), new MergeCommand(), new PlotCommand(), new ReproduceCommand()];
}
