using Nocsi.Simulation;

namespace Nocsi.Cli.Tests;

public sealed class ResumeTests : IDisposable
{
    private const string Long =
        "--modulation qpsk --antennas 50 --block-length 20 --snr -6:1:0 --detector ml,ls " +
        "--target-errors 500 --max-blocks 150000 --floor 1e-6";

    private readonly SweepFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void After_a_kill_an_interrupt_and_a_full_disk_the_same_command_ends_with_the_same_bytes()
    {
        string[] command = folder.Command("broken", $"{Long} --threads 1");
        Assert.Equal(137, Stop("KILL").ExitCode);
        ToolRun interrupted = Stop("INT");
        Assert.Equal(130, interrupted.ExitCode);
        Assert.Contains("Resuming", interrupted.Messages);

        // The runtime's double mapping of code is itself a file, which the limit would stop.
        long saved = SavedBlocks();
        using (var starved = new ToolProcess(command, "trap '' XFSZ; ulimit -f 1; export DOTNET_EnableWriteXorExecute=0"))
            Assert.Equal(1, starved.WaitForExit().ExitCode);
        Assert.Equal(saved, SavedBlocks());
        Assert.False(File.Exists(folder["broken/results.csv"]));

        folder.Simulate("broken", Long).Succeeds();
        folder.Simulate("whole", Long).Succeeds();
        Assert.Equal(folder.Results("whole"), folder.Results("broken"));
        Assert.Equal(["results.csv", "run.json"], Directory.GetFiles(folder["broken"]).Select(Path.GetFileName).Order());

        ToolRun Stop(string signal)
        {
            long before = SavedBlocks();
            using var process = new ToolProcess(command);
            process.WaitUntil(() => SavedBlocks() > before);
            process.Signal(signal);
            return process.WaitForExit();
        }
    }

    [Fact]
    public void A_finished_run_writes_its_table_again_and_another_scenario_is_refused()
    {
        folder.Simulate("a").Succeeds();
        string table = folder.Results("a");
        File.Delete(folder["a/results.csv"]);
        Assert.Contains("complete already", folder.Simulate("a").Succeeds().Messages);
        folder.Simulate("a", SweepFolder.Small, "--seed", "2").IsRefused("different scenario", "seed is 1, not 2");
        folder.Simulate("a", SweepFolder.Small, "--shard", "0/2").IsRefused("shard 0/1, not 0/2");
        Assert.Equal(table, folder.Results("a"));
    }

    private long SavedBlocks() =>
        File.Exists(folder["broken/run.json"]) ? RunFolder.Read(folder["broken"]).Counts.Sum(counts => counts.Tally.Blocks) : 0;
}
