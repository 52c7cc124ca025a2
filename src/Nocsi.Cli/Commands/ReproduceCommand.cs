using System.CommandLine;
using System.Text;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi reproduce</c>: the paper's figures and claims, measured again.</summary>
internal sealed class ReproduceCommand : ToolCommand
{
    private readonly SharedOptions shared = new();
    private readonly Option<string?> output =
        TypedOption.Text("--out", "DIR", "The folder for report.html, the figures and their data.");
    private readonly Option<bool> quick = TypedOption.Flag("--quick", "Takes seconds in place of minutes, with wider intervals.");
    private readonly Option<long?> seed =
        TypedOption.Long("--seed", "S", $"Equal seeds give equal results. Default: {Scenario.DefaultSeed}.", least: 0);

    public ReproduceCommand()
        : base(
            "reproduce", "Redraw the paper's figures, and set each of its claims beside our measurement.",
            "nocsi reproduce --quick --out paper", "nocsi reproduce --out paper") => AddAll(output, quick, seed, shared.Threads);

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string folder = parsed.GetValue(output)
            ?? throw new InvalidInputException("--out is missing. Give a folder for the report.");
        (bool isQuick, long chosenSeed) = (parsed.GetValue(quick), parsed.GetValue(seed) ?? Scenario.DefaultSeed);
        var experiments = new PaperExperiments(isQuick, chosenSeed);
        string command = $"nocsi reproduce{(isQuick ? " --quick" : "")} --seed {chosenSeed}";
        Claim[] claims;
        using (var progress = new ProgressDisplay(terminal, "Reproducing"))
        {
            string runs = Path.Combine(folder, isQuick ? "quick-runs" : "runs");
            Findings findings = Simulate([.. experiments.All()], runs, shared.ThreadCount(parsed), progress, cancellation);
            progress.Report("Drawing", fraction: null);
            claims = new PaperClaims(findings).All();
            var figures =
                new PaperFigures(findings).All().Select(figure => (figure, Draw(figure, folder, cancellation))).ToArray();
            string tables = $"{ReportTable.OfClaims(claims).ToMarkdown()}\n{ReportTable.OfExactness(findings).ToMarkdown()}";
            OutputFile.WriteAllBytes(Path.Combine(folder, "claims.md"), Encoding.UTF8.GetBytes(tables));
            OutputFile.WriteAllBytes(Path.Combine(folder, "figures.csv"), ResultsTable.ToBytes(findings.All));
            OutputFile.WriteAllBytes(
                Path.Combine(folder, "report.html"), new HtmlReport(findings, claims, command).ToBytes(figures));
        }

        terminal.Print(Scenario.SnrDefinition);
        foreach (Claim claim in claims)
            terminal.Print($"{claim.Statement}\n    {string.Join("; ", claim.Measurements)}\n    {claim.Verdict}");
        terminal.Say($"Wrote {Path.Combine(folder, "report.html")}, with each figure as PNG and SVG beside it.");
        return ExitCode.Done;
    }

    /// <summary>Each experiment keeps its counts in a folder of its own, so the same command resumes.</summary>
    private static Findings Simulate(
        Experiment[] experiments, string runs, int threads, ProgressDisplay progress, CancellationToken cancellation)
    {
        var rows = new List<(Study Study, SweepRow Row)>();
        double total = experiments.Sum(experiment => experiment.Scenario.SnrsDb.Count), done = 0;
        foreach (Experiment experiment in experiments)
        {
            var options = new SweepOptions { Folder = Path.Combine(runs, experiment.Name), Threads = threads };
            using var run = new SweepRun(experiment.Scenario, options);
            int points = experiment.Scenario.SnrsDb.Count;
            void Report(double fraction) => progress.Report($"Simulating {experiment.Name}", (done + points * fraction) / total);

            Report(0);
            SweepResult result = run.Run(state => Report(state.Fraction), cancellation);
            rows.AddRange(result.Rows.Select(row => (experiment.Study, row)));
            done += points;
        }

        return new Findings(rows.ToLookup(entry => entry.Study, entry => entry.Row));
    }

    /// <summary>Saves a figure in both forms, and returns its SVG.</summary>
    private static byte[] Draw(ReportFigure content, string folder, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using Figure figure = new CurveFigure(content.Panels) { Columns = 2 }.Draw();
        string stem = Path.Combine(folder, content.Name);
        figure.SaveBoth(stem);
        return File.ReadAllBytes($"{stem}.svg");
    }
}
