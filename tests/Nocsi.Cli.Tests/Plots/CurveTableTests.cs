using System.Text;
using Nocsi.Simulation;

namespace Nocsi.Cli.Tests;

public sealed class CurveTableTests : IDisposable
{
    private readonly SweepFolder folder = new();
    private readonly StringWriter messages = new();

    public void Dispose()
    {
        folder.Dispose();
        messages.Dispose();
    }

    [Theory]
    [InlineData("detector,snr_db,ser\nmy own,-4,0.25\nmy own,0,1e-3\n")]
    [InlineData("Figure 3\n\nDetector;SNR (dB);SER\r\nmy own;-4;0,25\r\n;;\r\nmy own;0;0,1%\r\n")]
    [InlineData(",ser,detector,snr_db\n0,0.25,\"my own\",\u22124\n1,0.001,my own,0")]
    [InlineData("# detector\tsnr_db\tser\nmy own\t-4\t0.25\n# a note\nmy own\t0\t0.001\n")]
    public void A_table_is_read_as_people_save_it(string text)
    {
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode])
        {
            File.WriteAllText(folder["mine.csv"], text, encoding);
            Assert.Equal(
                [("my own", -4, 0.25), ("my own", 0, 0.001)],
                Read("mine.csv").Select(row => (row.Detector, row.SnrDb.GetValueOrDefault(), row.Value.Value)));
        }
    }

    [Fact]
    public void Rows_that_cannot_be_drawn_are_counted()
    {
        File.WriteAllText(folder["mine.csv"], "detector,snr_db,ser\na,0,0.1\na,1,\na,2,NaN\na,3,0\n");
        Assert.Equal(2, Read("mine.csv").Count);
        Assert.Contains("2 of 4 rows have no ser", messages.ToString());
        Assert.Contains("1 rows are 0", messages.ToString());
    }

    [Fact]
    public void Our_own_table_gives_the_curves_of_its_folder()
    {
        folder.Simulate("a", "--modulation 16qam --block-length 8 --blocks 100 --antennas 4,8 --snr 0,3,6 --detector ml,ls")
            .Succeeds();
        ToolRun.Of("plot", folder["a/results.csv"], "--out", folder["table"]).Succeeds();
        ToolRun.Of("plot", folder["a"], "--out", folder["run"]).Succeeds();
        Assert.Equal(File.ReadAllBytes(folder["run/ser.png"]), File.ReadAllBytes(folder["table/ser.png"]));
    }

    [Theory]
    [InlineData("snr")]
    [InlineData("ebn0")]
    public void A_sweep_is_drawn_against_the_level_that_it_was_given(string level)
    {
        folder.Simulate("a", $"--modulation qpsk --block-length 8 --blocks 50 --antennas 4 --{level} -3,0,3").Succeeds();
        Assert.Equal(level, SweptAxis.DefaultFor([.. Read("a/results.csv")]).Name);
    }

    [Fact]
    public void A_users_curve_joins_the_panels_that_it_suits()
    {
        File.WriteAllText(folder["ours.csv"], "detector,antennas,snr_db,ser\nml,4,0,0.1\nml,8,0,0.01\n");
        File.WriteAllText(folder["mine.csv"], "detector,antennas,snr_db,ser\nml,8,0,0.02\nany,,0,0.3\nfar,64,0,0.001\n");
        PlotRow[] rows = [.. Read("ours.csv").Select(row => row with { IsGuest = false }), .. Read("mine.csv")];
        CurvePanel[] panels = new SweepFigure(Measure.Ser, rows) { Axis = SweptAxis.Snr, Apart = true }.Panels();
        Assert.Equal(["ml", "any", "far, N = 64"], panels[0].Curves.Select(curve => curve.Label));
        Assert.Equal(["ml", $"ml, {folder["mine.csv"]}", "any", "far, N = 64"], panels[1].Curves.Select(curve => curve.Label));
        Assert.Distinct(panels[1].Curves.Select(curve => curve.Look));
    }

    [Theory]
    [InlineData("snr,rate\n0,0.1", "a header such as")]
    [InlineData("detector,ser\na,0.1", "has no snr_db")]
    [InlineData("detector,snr_db,ser\na,0,low", "line 2: the ser is 'low'")]
    [InlineData("detector,snr_db,ser\na,0,12", "from 0 to 1")]
    [InlineData("detector,snr_db,ser\na,0,0,5", "4 cells under 3 names")]
    [InlineData("detector,snr_db,ser\n,0,0.5", "no name")]
    [InlineData("detector,snr_db,ser\na,0,0.5\nTotal,0,0.5", "line 3: a row of totals")]
    [InlineData("detector,snr_db,ser,SER\na,0,0.5,0.4", "two columns")]
    public void A_wrong_table_is_refused(string text, string message)
    {
        File.WriteAllText(folder["mine.csv"], text);
        ToolRun.Of("plot", folder["mine.csv"], "--out", folder["plot.svg"]).IsRefused(message);
    }

    private List<PlotRow> Read(string name) => new CurveTable(folder[name]).Rows(Measure.Ser, new Terminal(messages, messages));
}
