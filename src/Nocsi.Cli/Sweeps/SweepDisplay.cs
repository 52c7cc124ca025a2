using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>
/// Shows a running sweep: its latest rows above a bar on a terminal, and a line for each finished row in a log.
/// </summary>
internal sealed class SweepDisplay(Terminal terminal) : IDisposable
{
    private const int LiveRows = 14;

    private readonly ProgressDisplay display = new(terminal, "Simulating");
    private readonly HashSet<(string, int, int, double)> logged = [];

    public void Show(SweepResult progress)
    {
        display.Report($"Simulating: {progress.FinishedPoints} of {progress.Points} points done", progress.Fraction);
        SweepRow[] rows = [.. progress.Rows.OrderBy(row => (row.Antennas, row.BlockLength, row.SnrDb))];
        if (terminal.IsInteractive)
        {
            display.Above = SweepText.Table([.. rows.TakeLast(LiveRows)]);
            return;
        }

        foreach (SweepRow row in rows.Where(row => row.IsFinal))
        {
            if (logged.Add((row.Detector, row.Antennas, row.BlockLength, row.SnrDb)))
                terminal.Say(SweepText.Line(row));
        }
    }

    public void Dispose() => display.Dispose();
}
