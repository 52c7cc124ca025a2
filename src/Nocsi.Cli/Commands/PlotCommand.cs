using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi plot</c>: any measure of one or more runs, and of a user's tables beside them.</summary>
internal sealed class PlotCommand : ToolCommand
{
    private readonly Argument<string[]> inputs = new("DIR")
    {
        Description = "Folders that simulate or merge wrote, and CSV files with the columns detector, snr_db and a measure.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<Measure?> measure = TypedOption.Parsed(
        "--measure", "NAME",
        $"One of {string.Join(", ", Measure.All.Select(known => known.Name))}. Default: ser, or bler for 5G slots.",
        Measure.Parse);

    private readonly Option<SweptAxis?> versus = TypedOption.Parsed(
        "--versus", string.Join('|', SweptAxis.All.Select(axis => axis.Name)),
        "The horizontal axis. Default: the first of these that has a curve's worth of values.", SweptAxis.Parse);

    private readonly Option<string?> detectors = TypedOption.Text("--detector", "LIST", "The detectors to draw. Default: all.");

    private readonly FigureOptions look = new();

    private readonly Option<string?> output = TypedOption.Text(
        "--out", "FILE", "A .pdf, .png or .svg file, or a folder for the last two. Default: DIR, or here for several.");

    public PlotCommand()
        : base(
            "plot", "Draw the results of simulations.",
            "nocsi plot qpsk --measure ber", "nocsi plot rayleigh rician --detector ml --out channels.svg",
            "nocsi plot qpsk mine.csv --versus ebn0 --ylim 1e-4,1 --size 3.5x2.6in --label ml=\"Exact ML\" --out figure.pdf")
    {
        Add(inputs);
        AddAll([measure, versus, detectors, .. look.All, output]);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string[] paths = [.. parsed.GetRequiredValue(inputs).Select(Path.TrimEndingDirectorySeparator).Distinct()];
        Dictionary<string, CurveTable> tables = paths.Where(IsTable).ToDictionary(path => path, path => new CurveTable(path));
        Dictionary<string, IReadOnlyList<SweepRow>> runs =
            paths.Except(tables.Keys).ToDictionary(path => path, path => ReadRun(path, terminal));

        // What counts in coded slots is the transport blocks.
        bool isCoded = runs.Count > 0 && runs.Values.All(run => run.All(row => row.IsPusch));
        Measure chosen = parsed.GetValue(measure)
            ?? Measure.All.Prepend(isCoded ? Measure.Parse("bler") : Measure.Ser)
                .FirstOrDefault(known => tables.Values.All(table => table.Has(known)))
            ?? Measure.Ser;
        IEnumerable<PlotRow> Rows(string path) =>
            tables.GetValueOrDefault(path)?.Rows(chosen, terminal) ?? PlotRow.Of(path, chosen, runs[path]);
        var sweep = new SweepFigure(chosen, Keep([.. paths.SelectMany(Rows)], parsed.GetValue(detectors)));
        using Figure figure = look.Draw(sweep with { Axis = parsed.GetValue(versus) ?? sweep.Axis }, paths, parsed);
        cancellation.ThrowIfCancellationRequested();

        string target = parsed.GetValue(output) ?? (paths is [var only] && Directory.Exists(only) ? only : ".");
        if (Path.HasExtension(target) && !Directory.Exists(target))
        {
            figure.Save(target);
            terminal.Say($"Wrote {target}.");
            return ExitCode.Done;
        }

        CreateFolder(target);
        string stem = Path.Combine(target, chosen.Name);
        figure.SaveBoth(stem);
        terminal.Say($"Wrote {stem}.png and {stem}.svg.");
        return ExitCode.Done;
    }

    private static void CreateFolder(string path)
    {
        if (File.Exists(path))
            throw new InvalidInputException($"'{path}' is a file. Name a folder, or a .pdf, .png or .svg file.");
        Directory.CreateDirectory(path);
    }

    private static bool IsTable(string path) =>
        !path.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
        && (File.Exists(path) || (!Directory.Exists(path) && path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase)));

    private static IReadOnlyList<SweepRow> ReadRun(string path, Terminal terminal)
    {
        var run = SweepResult.Read(path);
        if (!run.IsComplete)
            terminal.Say($"The run in '{path}' is unfinished. Its counts so far are drawn.");
        return run.Rows;
    }

    private static PlotRow[] Keep(PlotRow[] rows, string? list)
    {
        string[]? names = list?.Trim('[', ']').Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        string[] present = [.. rows.Select(row => row.Detector).Distinct()];
        if (rows.Length > 0 && names?.FirstOrDefault(name => !Meant(name).Any()) is { } absent)
        {
            throw new InvalidInputException(
                $"The results have no detector '{absent}'. Choose from: {string.Join(", ", present)}.");
        }

        string[] kept = [.. names?.SelectMany(Meant) ?? present];
        return [.. rows.Where(row => kept.Contains(row.Detector))];

        // A user's own detector may be called lmmse beside mmse, so the name as typed comes first.
        IEnumerable<string> Meant(string name) => present.Any(own => Names.Fold(own) == Names.Fold(name))
            ? present.Where(own => Names.Fold(own) == Names.Fold(name))
            : present.Where(own => DetectorInfo.Find(own) is { } info && info == DetectorInfo.Find(name));
    }
}
