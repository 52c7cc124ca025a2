using System.Diagnostics;
using Nocsi.Simulation;

namespace Nocsi.Cli.Tests;

public class SweepDisplayTests
{
    [Theory]
    [InlineData(true, "95% interval")]
    [InlineData(false, "ml, N = 16, T = 8, 30 dB: SER < 3.6e-2 in 100 blocks")]
    public void A_terminal_gets_a_live_table_and_a_log_gets_plain_lines(bool interactive, string expected)
    {
        var scenario = new Scenario
        {
            Constellation = Constellation.Qpsk,
            Antennas = [16],
            BlockLengths = [8],
            SnrsDb = [30],
            Blocks = 100,
        };
        using var run = new SweepRun(scenario);
        RunRecord record = run.Run(progress: null, TestContext.Current.CancellationToken).Record;
        using var screen = new StringWriter();
        TextWriter messages = TextWriter.Synchronized(screen);
        using (var display = new SweepDisplay(new Terminal(TextWriter.Null, messages, interactive)))
        {
            display.Show(new SweepResult(record, fraction: 0.5, [.. record.Scenario.Points()]));
            for (var clock = Stopwatch.StartNew(); !Shown().Contains("50%") && clock.Elapsed.TotalSeconds < 60;)
                Thread.Sleep(20);
        }

        Assert.Contains(expected, Shown());
        Assert.Contains("1 of 1 points", Shown());
        Assert.Equal(interactive, Shown().Contains('\e'));

        string Shown()
        {
            lock (messages)
                return screen.ToString();
        }
    }
}
