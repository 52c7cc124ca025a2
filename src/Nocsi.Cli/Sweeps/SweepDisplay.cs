using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>
/// Shows a running sweep: its latest rows above a bar on a terminal, and a line for each finished row in a log.
/// </summary>
internal sealed class SweepDisplay(Terminal terminal) : IDisposable
{
    private const int LiveRows = 14;

    private readonly ProgressDisplay display = new(terminal, "Simulating");
    private readonly HashSet<SweepPoint> logged = [];

    public void Show(SweepProgress progress)
    {
        (ScenarioRecord scenario, _, _, PointCounts[] counts) = progress.Record;
        display.Report($"Simulating: {progress.Finished.Count} of {scenario.Points().Count()} points done", progress.Fraction);
        if (terminal.IsInteractive)
        {
            display.Above = SweepText.LiveTable(counts.TakeLast(LiveRows).Select(entry => new SweepRow(scenario, entry)));
            return;
        }

        HashSet<SweepPoint> fresh = [.. progress.Finished.Except(logged)];
        foreach (PointCounts entry in counts.Where(entry => fresh.Contains(entry.Point)))
            terminal.Say(SweepText.Line(new SweepRow(scenario, entry)));
        logged.UnionWith(progress.Finished);
    }

    public void Dispose() => display.Dispose();
}
