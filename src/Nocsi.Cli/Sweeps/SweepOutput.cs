using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>What <c>simulate</c> and <c>merge</c> show and draw when a run is complete.</summary>
internal sealed class SweepOutput
{
    public Option<bool> NoPlot { get; } = TypedOption.Flag("--no-plot", "Leaves out the plot of the error rate.");

    public void Present(SweepResult result, string path, ParseResult parsed, Terminal terminal)
    {
        terminal.Print(SweepText.Report(result));
        terminal.SayAll(result.NotesIn(Flags.Wording));

        Measure rate = SweepText.MainRate(result.Rows);
        bool drawn = result.Shard.Count == 1 && !parsed.GetValue(NoPlot) && TryDraw(rate, result.Rows, path, terminal);
        terminal.Say($"Wrote {Path.Combine(path, "results.csv")}{(drawn ? $", with {rate.Name}.png and {rate.Name}.svg" : "")}.");
        if (result.Shard.Count > 1)
            terminal.Say($"This is shard {result.Shard}. Join all of them with nocsi merge.");
    }

    // A grid too large to draw is still a good run.
    private static bool TryDraw(Measure rate, IReadOnlyList<SweepRow> rows, string path, Terminal terminal)
    {
        try
        {
            using Figure figure = SweepFigure.Of(rate, rows).Draw();
            figure.SaveBoth(Path.Combine(path, rate.Name));
            return true;
        }
        catch (InvalidInputException error)
        {
            terminal.Say(error.Message);
            return false;
        }
    }
}
