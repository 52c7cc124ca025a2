using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The folder that <c>simulate</c> and <c>merge</c> fill, and what they show and draw when a run is complete.</summary>
internal sealed class SweepOutput
{
    private readonly Option<string?> folder = TypedOption.Text("--out", "DIR", "The folder for results.csv, run.json and the plots.");

    private readonly Option<bool> noPlot = TypedOption.Flag("--no-plot", "Leaves out ser.png and ser.svg.");

    public Option[] All => [folder, noPlot];

    public string Folder(ParseResult parsed) => new Settings(parsed).Require(folder);

    public void Present(RunRecord record, ParseResult parsed, Terminal terminal)
    {
        SweepRow[] rows = record.Rows();
        terminal.Print($"{SweepText.Describe(record.Scenario)}. N is the number of antennas, and T the block length.");
        terminal.Print(Link.SnrDefinition);
        terminal.Print(SweepText.Table(rows));
        if (record.Scenario.Stop.Floor > 0 && record.Scenario.Points().Count() * record.Scenario.Detectors.Length - rows.Length is > 0 and var left)
            terminal.Say($"{left} rows are left out, since their curves fell below the floor. --floor 0 keeps them.");
        if (rows.Where(row => row.IsExact).Sum(row => row.Tally.Unproven) is > 0 and var unproven)
            terminal.Say($"{unproven:N0} blocks ran out of work and count with their best sequence. A larger --max-work may prove them.");
        if (rows.Any(row => row.MutualInformation is not null && row.Detector.Split('-')[0] is "ls" or "mmse"))
            terminal.Say("MI/bit is that of the LLRs of detect --soft. These weigh the whole block, so they mend many of a baseline's errors.");

        string path = Folder(parsed);
        bool draws = record.Shard.Count == 1 && !parsed.GetValue(noPlot);
        if (draws)
        {
            using Figure figure = new SweepFigure(Measure.Ser, [.. rows.Select(row => ("", row))]).Draw();
            figure.SaveBoth(Path.Combine(path, Measure.Ser.Name));
        }

        terminal.Say($"Wrote {Path.Combine(path, RunFolder.ResultsName)}{(draws ? ", with ser.png and ser.svg" : "")}.");
        if (record.Shard.Count > 1)
            terminal.Say($"This is shard {record.Shard}. Join all of them with nocsi merge.");
    }
}
