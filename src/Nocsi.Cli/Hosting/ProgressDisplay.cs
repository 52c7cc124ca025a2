using System.Diagnostics;
using Spectre.Console;

namespace Nocsi.Cli;

/// <summary>
/// Shows how far a job has come until it is disposed: a bar on a terminal, and plain lines in a log. Reporting only stores the
/// figures, from any thread; a background thread draws them. A job that ends quickly shows nothing.
/// </summary>
internal sealed class ProgressDisplay : IDisposable
{
    private const double MaxSecondsBetweenLines = 30;

    private static readonly TimeSpan FirstDelay = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan RedrawInterval = TimeSpan.FromSeconds(0.2);

    private readonly Terminal terminal;
    private readonly ManualResetEventSlim finished = new(initialState: false, spinCount: 0);
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly Thread painter;
    private volatile State state;

    public ProgressDisplay(Terminal terminal, string title)
    {
        (this.terminal, state) = (terminal, new State(title, Fraction: null));
        painter = new Thread(Paint) { IsBackground = true };
        painter.Start();
    }

    /// <summary>Lines to keep above the bar, such as a table. A log does not get them.</summary>
    public string Above { get; set; } = "";

    /// <param name="text">What is going on, such as <c>Detecting: 300 of 1,000 blocks</c>.</param>
    /// <param name="fraction">The part that is done, from 0 to 1, or null where that is not known.</param>
    public void Report(string text, double? fraction) => state = new State(text, fraction);

    /// <summary>Reports a count, as in <c>Detecting: 300 of 1,000 blocks</c>.</summary>
    public void Report(string title, long done, long? total, string unit) =>
        Report($"{title}: {done:N0}{(total is null ? "" : $" of {total:N0}")} {unit}", total > 0 ? (double)done / total : null);

    public void Dispose()
    {
        finished.Set();
        painter.Join();
        finished.Dispose();
    }

    private void Paint()
    {
        try
        {
            if (finished.Wait(FirstDelay))
                return;
            if (terminal.IsInteractive)
                DrawBar();
            else
                WriteLines();
        }
        catch (Exception error) when (error is IOException or OutOfMemoryException)
        {
            // A log on a full disk is no reason to end the job.
        }
    }

    /// <summary>The lines thin out, so that a run of days leaves a short log.</summary>
    private void WriteLines()
    {
        do
        {
            (string text, double? fraction) = state;
            string percent = fraction is null ? "" : $"{Math.Floor(100 * fraction.Value)}%, ";
            terminal.Say($"{text} ({percent}{clock.Elapsed.TotalSeconds:F0} s)");
        }
        while (!finished.Wait(TimeSpan.FromSeconds(Math.Clamp(clock.Elapsed.TotalSeconds / 2, 1, MaxSecondsBetweenLines))));
    }

    private void DrawBar()
    {
        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(terminal.Messages),
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        };
        AnsiConsole.Create(settings).Progress().AutoClear(true).AutoRefresh(false)
            .Columns(
                new TaskDescriptionColumn(), new ProgressBarColumn { Width = 20 },
                new PercentageColumn(), new RemainingTimeColumn())
            .UseRenderHook((bar, _) => Above is { Length: > 0 } lines ? new Rows(new Text(Terminal.Harmless(lines)), bar) : bar)
            .Start(context =>
            {
                ProgressTask bar = context.AddTask("Working", maxValue: 1);
                do
                {
                    (string text, double? fraction) = state;
                    (bar.Description, bar.IsIndeterminate, bar.Value) =
                        (Markup.Escape(Terminal.Harmless(text)), fraction is null, fraction ?? 0);
                    context.Refresh();
                }
                while (!finished.Wait(RedrawInterval));
            });
    }

    private sealed record State(string Text, double? Fraction);
}
