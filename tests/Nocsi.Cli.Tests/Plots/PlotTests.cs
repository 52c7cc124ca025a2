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

    [Theory]
    [InlineData("3.5x2.5", "252 180", 1050)]
    [InlineData("[3.5 2.5]", "252 180", 1050)]
    [InlineData("127x101.6mm", "360 288", 1500)]
    [InlineData("12.7cm x 10.16cm", "360 288", 1500)]
    [InlineData("800x600", "600 450", 800)]
    public void A_figure_has_the_size_asked_for(string size, string points, int pixels)
    {
        folder.Simulate("a").Succeeds();
        ToolRun.Of("plot", folder["a"], "--size", size, "--out", folder["a.pdf"]).Succeeds();
        ToolRun.Of("plot", folder["a"], "--size", size, "--out", folder["a.png"]).Succeeds();
        string pdf = File.ReadAllText(folder["a.pdf"]);
        Assert.StartsWith("%PDF", pdf);
        Assert.Contains($"/MediaBox [0 0 {points}]", pdf);
        Assert.Contains("/FontFile2", pdf);
        Assert.Equal(pixels, SKBitmap.DecodeBounds(folder["a.png"]).Width);
    }

    [Fact]
    public void Limits_and_labels_are_the_users()
    {
        folder.Simulate("a").Succeeds();
        HashSet<string> texts = Texts(Plot(
            "a", "--ylim", "1e-7,1", "--xlim", "[-30 30]", "--label", "ML=Exact", "--label", "N = 8",
            "--xlabel", "x", "--no-title"));
        Assert.Subset(texts, new HashSet<string> { "10⁻⁷", "-30", "Exact, N = 8", "ls, N = 8", "x" });
        Assert.DoesNotContain(texts, text => text.Contains("QPSK"));
    }

    [Fact]
    public void Panels_share_their_axes_and_one_legend()
    {
        folder.Simulate("a", $"{Grid} --antennas 2,4,8,64 --snr -6,-3,0 --detector ml,ls,fast").Succeeds();
        ILookup<string, XElement> texts = Named(Plot("a"), "text").ToLookup(text => text.Value);
        Assert.Equal(4, texts.Count(text => text.Key.StartsWith("QPSK", StringComparison.Ordinal)));
        Assert.Single(texts["fast"]);
        Assert.All(["Symbol error rate", "SNR per antenna (dB)", "-3"], label => Assert.Equal(2, texts[label].Count()));
    }

    [Fact]
    public void A_detector_looks_the_same_in_every_figure_and_unlike_the_others()
    {
        string[] names = [.. DetectorInfo.All.Select(info => info.Name), "perfect-csi", "lmmse", "mine", "yours", "theirs"];
        Dictionary<string, CurveLook> together = CurveLooks.For(names);
        Assert.Distinct(together.Values.Select(look => (look.Marker, look.Dash, look.Hex)));
        Assert.All(names[..^2], name => Assert.Equal(together[name], CurveLooks.For([name])[name]));

        folder.Simulate("a", $"{Grid} --antennas 8 --snr -6,-3 --detector ml,mmse").Succeeds();
        Assert.Contains(together["mmse"].Hex, Plot("a", "--detector", "mmse").ToString());
        Assert.DoesNotContain(together["ml"].Hex, Plot("a", "--detector", "mmse").ToString());
    }

    [Theory]
    [InlineData("--ylim", "1,0.1", "the lower first")]
    [InlineData("--ylim", "0,1", "logarithmic")]
    [InlineData("--size", "88x65", "in which unit?")]
    [InlineData("--size", "9cm x 3in", "WIDTHxHEIGHT")]
    [InlineData("--size", "900x1in", "Give each side")]
    [InlineData("--label", "tsa=Tree", "Use one of: ml, ls")]
    public void Wrong_options_are_refused(string option, string value, string message)
    {
        folder.Simulate("a").Succeeds();
        ToolRun.Of("plot", folder["a"], option, value).IsRefused(message);
    }

    private static IEnumerable<XElement> Named(XElement svg, string name) => svg.Descendants(svg.Name.Namespace + name);

    private static HashSet<string> Texts(XElement svg) => [.. Named(svg, "text").Select(text => text.Value)];

    private XElement Plot(string name, params string[] more)
    {
        ToolRun.Of(["plot", folder[name], .. more, "--out", folder["plot.svg"]]).Succeeds();
        return XElement.Load(folder["plot.svg"]);
    }
}
