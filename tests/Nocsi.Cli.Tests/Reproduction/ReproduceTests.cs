using System.Globalization;
using System.Text.RegularExpressions;
using Nocsi.Simulation;

namespace Nocsi.Cli.Tests;

public class ReproduceTests
{
    [Fact]
    public void The_quick_report_holds_nine_figures_and_the_gains_of_the_independent_implementation()
    {
        using var folder = new TempFolder();
        ToolRun.Of("reproduce", "--quick", "--out", folder.Path).Succeeds();
        string page = File.ReadAllText(folder.File("report.html"));
        Assert.Equal((9, 9), (Directory.GetFiles(folder.Path, "*.png").Length, Directory.GetFiles(folder.Path, "*.svg").Length));
        Assert.Equal(9, Regex.Count(page, "src=\"data:image/svg"));
        Assert.DoesNotMatch("(src|href)=\"(?!data:)|not reached|NaN", page);
        Assert.Contains(">ml<", File.ReadAllText(folder.File("8-four-users.svg")));

        string[] claims = File.ReadAllLines(folder.File("claims.md"));
        Assert.Equal(3.0, Measured("T = 8, N = 100: ML gains 3 dB", "N = 100"), 0.3);
        Assert.Equal(3.6, Measured("gains 2 dB over the iterative", "N = 500"), 0.3);
        Assert.Equal(4.7, Measured("nearly 5 dB", "N = 500 (random pilot)"), 0.3);
        Assert.Equal(1.6, Measured("gains 1.5 dB", "N = 100"), 0.3);
        Assert.Equal(76, Measured("76 nodes.", "sphere"), 0.1);
        Assert.Equal(4, Measured("tend to 4", "dB"), 0.05);

        double Measured(string claim, string setting) => double.Parse(
            Regex.Match(claims.First(line => line.Contains(claim)).Split('|')[3], $@"{Regex.Escape(setting)}: ([\d.]+)")
                .Groups[1].Value,
            CultureInfo.InvariantCulture);
    }

    [Theory]
    [InlineData(2.0, 2.1, "Agrees.")]
    [InlineData(2.0, 2.28, "Agrees. A close call for B.")]
    [InlineData(1.0, 2.0, "Differs: it holds only for B; less otherwise.")]
    [InlineData(3.0, 3.0, "Differs: more for A, B.")]
    [InlineData(double.NaN, 2.0, "Differs: it holds only for B; not measured otherwise.")]
    public void A_verdict_follows_from_the_figures(double a, double b, string verdict)
    {
        Evidence[] evidence = [new("A", new Estimate(a, a - 0.05, a + 0.05)), new("B", new Estimate(b, b - 0.05, b + 0.05))];
        Assert.Equal(verdict, new Claim("", 1.7, 2.3, "dB", evidence).Verdict);
    }
}
