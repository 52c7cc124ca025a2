using System.CommandLine;

namespace Nocsi.Cli;

/// <summary>The options that fit a figure to a paper.</summary>
internal sealed class FigureOptions
{
    private readonly Option<string?> title = TypedOption.Text("--title", "TEXT", "Replaces the title.");
    private readonly Option<bool> noTitle = TypedOption.Flag("--no-title", "Leaves the title to your caption.");
    private readonly Option<string?> xLabel = TypedOption.Text("--xlabel", "TEXT", "Replaces the horizontal axis's label.");
    private readonly Option<string?> yLabel = TypedOption.Text("--ylabel", "TEXT", "Replaces the vertical axis's label.");
    private readonly Option<AxisRange?> xRange = Range("--xlim", "horizontal");
    private readonly Option<AxisRange?> yRange = Range("--ylim", "vertical");

    private readonly Option<FigureSize?> size = TypedOption.Parsed(
        "--size", "WxH", "The whole figure, such as 3.5x2.6in for a column. Also cm, mm, pt or px.", FigureSize.Parse);

    private readonly Option<string[]> labels = new("--label")
    {
        Description = "NAME=TEXT renames a detector or an input in the legend. TEXT alone names the next input. May be repeated.",
        HelpName = "NAME=TEXT",
    };

    public Option[] All => [title, noTitle, labels, xLabel, yLabel, xRange, yRange, size];

    public Figure Draw(SweepFigure sweep, string[] sources, ParseResult parsed)
    {
        sweep = sweep with
        {
            Title = parsed.GetValue(noTitle) ? "" : parsed.GetValue(title),
            Labels = ReadLabels(parsed.GetValue(labels) ?? [], sources, [.. sweep.Rows.Select(row => row.Detector).Distinct()]),
        };
        CurvePanel[] panels = Array.ConvertAll(sweep.Panels(), panel => panel with
        {
            XLabel = parsed.GetValue(xLabel) ?? panel.XLabel,
            YLabel = parsed.GetValue(yLabel) ?? panel.YLabel,
        });
        return new CurveFigure(panels)
        {
            Size = parsed.GetValue(size),
            XRange = parsed.GetValue(xRange),
            YRange = parsed.GetValue(yRange),
        }.Draw();
    }

    private static Option<AxisRange?> Range(string name, string axis) =>
        TypedOption.Parsed<AxisRange?>(name, "LOW,HIGH", $"The ends of the {axis} axis.", text => AxisRange.Parse(name, text));

    private static Dictionary<string, string> ReadLabels(string[] given, string[] sources, string[] detectors)
    {
        var labels = new Dictionary<string, string>();
        var unnamed = new Queue<string>(sources);
        string[] names = [.. detectors, .. sources];
        foreach (string label in given)
        {
            // "N = 64" is a text, since no name ends in a space.
            if (label.Split('=', 2) is [[.., not ' '] key, var text])
            {
                string folded = Names.Fold(Path.TrimEndingDirectorySeparator(key));
                labels[Array.Find(names, name => name == key) ?? Array.Find(names, name => Names.Fold(name) == folded)
                    ?? throw new InvalidInputException(
                        $"--label names '{key}', which is not drawn. Use one of: {string.Join(", ", names)}.")] = text;
            }
            else
            {
                labels[unnamed.TryDequeue(out string? source) ? source : throw new InvalidInputException(
                    $"--label '{label}' has no input left to name. To rename a detector, write {detectors[0]}={label}.")] = label;
            }
        }

        return labels;
    }
}
