using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The folder that <c>simulate</c> and <c>merge</c> fill, and what they show and draw when a run is complete.</summary>
internal sealed class SweepOutput
{
    private readonly Option<string?> folder =
        TypedOption.Text("--out", "DIR", "The folder for results.csv, run.json and the plots.");

    private readonly Option<bool> noPlot = TypedOption.Flag("--no-plot", "Leaves out ser.png and ser.svg.");

    public Option[] All => [folder, noPlot];

    public string Folder(ParseResult parsed) => new Settings(parsed).Require(folder);

    public void Present(RunRecord record, ParseResult parsed, Terminal terminal)
    {
        SweepRow[] rows = record.Rows();
        terminal.Print($"{SweepText.Describe(record.Scenario)}. N is the number of antennas, and T the block length.");
        terminal.Print(Link.SnrDefinition);
        terminal.Print(SweepText.Table(rows));
        SayCautions(record.Scenario, rows, terminal);

        string path = Folder(parsed);
        bool drawn = record.Shard.Count == 1 && !parsed.GetValue(noPlot) && TryDraw(rows, path, terminal);
        terminal.Say($"Wrote {Path.Combine(path, RunFolder.ResultsName)}{(drawn ? ", with ser.png and ser.svg" : "")}.");
        if (record.Shard.Count > 1)
            terminal.Say($"This is shard {record.Shard}. Join all of them with nocsi merge.");
    }

    private static void SayCautions(ScenarioRecord scenario, SweepRow[] rows, Terminal terminal)
    {
        int leftOut = scenario.Points().Count() * scenario.Detectors.Length - rows.Length;
        if (scenario.Stop.Floor > 0 && leftOut > 0)
            terminal.Say($"Rows left out, since their curves fell below the floor: {leftOut}. --floor 0 keeps them.");
        if (rows.Where(row => row.IsExact).Sum(row => row.Tally.Unproven) is > 0 and var unproven)
        {
            terminal.Say(
                $"Unproven blocks, counted with their best sequence: {unproven:N0}. A larger --max-work may prove them.");
        }

        if (rows.Any(row => row.MutualInformation is not null && row.IsBaseline))
            terminal.Say("MI/bit rates Nocsi's LLRs, which weigh the whole block and so mend many of a baseline's errors.");
    }

    // A grid too large to draw is still a good run.
    private static bool TryDraw(SweepRow[] rows, string path, Terminal terminal)
    {
        try
        {
            using Figure figure = SweepFigure.Of(Measure.Ser, rows).Draw();
            figure.SaveBoth(Path.Combine(path, Measure.Ser.Name));
            return true;
        }
        catch (InvalidInputException error)
        {
            terminal.Say(error.Message);
            return false;
        }
    }
}
