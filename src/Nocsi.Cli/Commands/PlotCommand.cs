using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi plot</c>: any measure of one or more runs.</summary>
internal sealed class PlotCommand : ToolCommand
{
    private readonly Argument<string[]> folders = new("DIR")
    {
        Description = "Folders that simulate or merge wrote.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<Measure?> measure = TypedOption.Parsed(
        "--measure", "NAME", $"One of {string.Join(", ", Measure.All.Select(known => known.Name))}. Default: ser.",
        Measure.Parse);

    private readonly Option<SweptAxis?> versus = Choice.Of(
        "--versus", "The horizontal axis. Default: the first of these that has a curve's worth of values.",
        ("snr", SweptAxis.Snr), ("antennas", SweptAxis.Antennas), ("block-length", SweptAxis.BlockLength));

    private readonly Option<string[]?> detectors = ScenarioOptions.DetectorList("The detectors to draw. Default: all.");

    private readonly Option<string?> title = TypedOption.Text("--title", "TEXT", "Replaces the title.");

    private readonly Option<string?> output = TypedOption.Text(
        "--out", "FILE", "A .png or .svg file, or a folder for both. Default: DIR, or the current folder for several.");

    public PlotCommand()
        : base(
            "plot", "Draw the results of simulations.",
            "nocsi plot qpsk --measure ber", "nocsi plot rayleigh rician --detector ml --out channels.svg")
    {
        Add(folders);
        AddAll(measure, versus, detectors, title, output);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string[] paths = [.. parsed.GetRequiredValue(folders).Distinct()];
        (string Run, SweepRow Row)[] rows = [.. paths.SelectMany(path => ReadRows(path, terminal))];
        Measure chosen = parsed.GetValue(measure) ?? Measure.Ser;
        var sweep = new SweepFigure(chosen, Keep(rows, new Settings(parsed).Get(detectors))) { Title = parsed.GetValue(title) };
        using Figure figure = (parsed.GetValue(versus) is { } axis ? sweep with { Axis = axis } : sweep).Draw();
        cancellation.ThrowIfCancellationRequested();

        string target = parsed.GetValue(output) ?? (paths is [var only] && Directory.Exists(only) ? only : ".");
        if (Path.HasExtension(target) && !Directory.Exists(target))
        {
            figure.Save(target);
            terminal.Say($"Wrote {target}.");
            return ExitCode.Done;
        }

        RunFolder.Create(target);
        string stem = Path.Combine(target, chosen.Name);
        figure.SaveBoth(stem);
        terminal.Say($"Wrote {stem}.png and {stem}.svg.");
        return ExitCode.Done;
    }

    private static IEnumerable<(string, SweepRow)> ReadRows(string path, Terminal terminal)
    {
        RunRecord record = RunFolder.Read(path);
        if (!record.Complete)
            terminal.Say($"The run in '{path}' is unfinished. Its counts so far are drawn.");
        return record.Rows().Select(row => (Path.TrimEndingDirectorySeparator(path), row));
    }

    private static (string Run, SweepRow Row)[] Keep((string Run, SweepRow Row)[] rows, string[]? names)
    {
        string[] present = [.. rows.Select(entry => entry.Row.Detector).Distinct()];
        if (names?.ExceptBy(present.Select(Names.Fold), Names.Fold).FirstOrDefault() is { } absent)
        {
            throw new InvalidInputException(
                $"The results have no detector '{absent}'. Choose from: {string.Join(", ", present)}.");
        }

        return [.. rows.Where(entry => names?.Select(Names.Fold).Contains(Names.Fold(entry.Row.Detector)) != false)];
    }
}
