using System.Xml.Linq;
using Nocsi.Simulation;
using SkiaSharp;

namespace Nocsi.Cli.Tests;

public sealed class PlotTests : IDisposable
{
    private const string Grid = "--modulation qpsk --block-length 8 --blocks 100";

    private readonly SweepFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_measure_is_drawn_with_its_label()
    {
        folder.Simulate("a").Succeeds();
        Assert.All(Measure.All, measure => Assert.Contains(measure.Label, Texts(Plot("a", "--measure", measure.Name))));
    }

    [Fact]
    public void Text_is_drawn_as_outlines_and_a_users_title_stays_text()
    {
        const string title = "<script>a & b</script>";
        folder.Simulate("a").Succeeds();
        XElement svg = Plot("a", "--title", title);
        XElement text = Assert.Single(Named(svg, "text"), text => text.Value == title);
        Assert.Empty(Named(svg, "script"));

        string[] outlines =
        [
            .. Named(svg, "defs").Elements().Where(path => path.Attribute("d")?.Value.Length > 10)
            .Select(path => $"#{path.FirstAttribute?.Value}"),
        ];
        IEnumerable<XElement> letters = ((XElement)text.PreviousNode!).Elements();
        Assert.Equal(title.Count(letter => letter != ' '), letters.Count(use => outlines.Contains(use.FirstAttribute?.Value)));
    }

    [Fact]
    public void A_machine_with_no_fonts_draws_the_same_picture_with_text_in_it()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs a POSIX shell");
        folder.Simulate("a").Succeeds();
        File.WriteAllText(folder["fonts.conf"], "<fontconfig/>");
        using var process =
            new ToolProcess(["plot", folder["a"], "--out", folder["bare"]], $"export FONTCONFIG_FILE='{folder["fonts.conf"]}'");
        Assert.Equal(
            $"Wrote {folder["bare/ser"]}.png and {folder["bare/ser"]}.svg.", process.WaitForExit().Succeeds().Messages.Trim());
        ToolRun.Of("plot", folder["a"]).Succeeds();
        Assert.Equal(File.ReadAllText(folder["a/ser.svg"]), File.ReadAllText(folder["bare/ser.svg"]));

        // Nothing but the title lies in the top twentieth.
        using SKBitmap picture = SKBitmap.Decode(folder["bare/ser.png"]);
        Assert.InRange(picture.Pixels.Take(picture.Width * picture.Height / 20).Count(pixel => pixel.Red < 100), 2000, 30_000);
    }

    [Fact]
    public void Points_with_no_errors_are_drawn_as_bounds()
    {
        folder.Simulate("a", $"{Grid} --antennas 16 --snr 30").Succeeds();
        Assert.Contains("bound (no errors)", Texts(Plot("a")));
    }

    [Fact]
    public void Runs_are_told_apart_by_their_settings_or_else_by_their_folders()
    {
        folder.Simulate("a", $"{Grid} --antennas 16 --snr -3,0").Succeeds();
        folder.Simulate("b", $"{Grid} --antennas 16 --snr -3,0 --k-factor 2").Succeeds();
        folder.Simulate("c", $"{Grid} --antennas 16 --snr -3,0 --seed 2").Succeeds();
        Assert.Subset(Texts(Plot("a", folder["b"])), new HashSet<string> { "Rayleigh", "rician k=2", "ml, QPSK, T = 8, N = 16" });
        Assert.Contains(folder["c"], Texts(Plot("a", folder["c"])));
    }

    [Fact]
    public void The_horizontal_axis_is_what_was_swept_and_crowded_curves_get_panels()
    {
        folder.Simulate("a", $"{Grid} --antennas 4,8,16 --snr 0").Succeeds();
        folder.Simulate("b", $"{Grid} --antennas 4,8,16 --snr 0,1,2 --detector ml,ls,fast").Succeeds();
        Assert.Contains("Antennas", Texts(Plot("a")));
        Assert.Contains("QPSK, Rayleigh, T = 8, N = 16", Texts(Plot("b")));
        Assert.Contains("ls, 1 dB", Texts(Plot("b", "--versus", "antennas", "--detector", "ml,ls")));
    }

    [Fact]
    public void What_cannot_be_drawn_is_refused()
    {
        folder.Simulate("a", SweepFolder.Small, "--no-soft").Succeeds();
        ToolRun.Of("plot", folder["a"], "--measure", "mutual-information").IsRefused("hold no mutual_information");
        ToolRun.Of("plot", folder["a"], "--detector", "tsa").IsRefused("Choose from: ml, ls");
        ToolRun.Of("plot", folder["a"], "--out", folder["a/results.csv"]).IsRefused(".png or .svg");
        ToolRun.Of("plot", folder[""]).IsRefused("has no run.json");
    }

    private static IEnumerable<XElement> Named(XElement svg, string name) => svg.Descendants(svg.Name.Namespace + name);

    private static HashSet<string> Texts(XElement svg) => [.. Named(svg, "text").Select(text => text.Value)];

    private XElement Plot(string name, params string[] more)
    {
        ToolRun.Of(["plot", folder[name], .. more, "--out", folder["plot.svg"]]).Succeeds();
        return XElement.Load(folder["plot.svg"]);
    }
}
