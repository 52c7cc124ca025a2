using Nocsi.Simulation;

namespace Nocsi.Cli.Tests;

public sealed class MergeTests : IDisposable
{
    private readonly SweepFolder folder = new();

    public MergeTests()
    {
        foreach (string index in (string[])["0", "1", "2"])
            folder.Simulate(index, SweepFolder.Small, "--shard", $"{index}/3").Succeeds();
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Shards_in_any_order_give_the_bytes_of_one_run()
    {
        Merge("2", "0", "1").Succeeds();
        folder.Simulate("whole", SweepFolder.Small, "--threads", "3").Succeeds();
        Assert.Equal(folder.Results("whole"), folder.Results("merged"));
        Assert.Equal(File.ReadAllText(folder["whole/run.json"]), File.ReadAllText(folder["merged/run.json"]));
    }

    [Fact]
    public void Doubled_foreign_missing_and_unfinished_shards_are_named()
    {
        folder.Simulate("seed", SweepFolder.Small, "--shard", "2/3", "--seed", "5").Succeeds();
        folder.Simulate("half", SweepFolder.Small, "--shard", "1/2").Succeeds();
        Merge("0", "1", "2", "1").IsRefused("Shard 1/3 is given twice");
        Merge("0", "1", "seed").IsRefused("different run", "seed is 5, not 1");
        Merge("0", "half").IsRefused("number of shards is 2, not 3");
        Merge("1").IsRefused("Missing shards: 0/3, 2/3.");
        Merge("0", "1", "absent").IsRefused("does not exist");

        File.WriteAllBytes(folder["2/run.json"], RunJson.ToBytes(RunFolder.Read(folder["2"]) with { Complete = false }));
        Merge("0", "1", "2").IsRefused("Unfinished shards: 2/3");
        Assert.False(Path.Exists(folder["merged"]));
    }

    [Fact]
    public void A_shard_is_not_overwritten_by_the_merger() =>
        ToolRun.Of("merge", folder["0"], folder["1"], folder["2"], "--out", folder["0"]).IsRefused("holds shard 0/3");

    [Fact]
    public void A_task_of_a_Slurm_array_runs_its_own_shard()
    {
        const string task = "export SLURM_ARRAY_TASK_ID=2 SLURM_ARRAY_TASK_COUNT=3 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_MAX=3";
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs a POSIX shell");
        using var process = new ToolProcess(folder.Command("task", SweepFolder.Small), task);
        Assert.Contains("shard 1/3", process.WaitForExit().Succeeds().Messages);
        Assert.Equal(folder.Results("1"), folder.Results("task"));
    }

    private ToolRun Merge(params string[] names) =>
        ToolRun.Of(["merge", .. names.Select(name => folder[name]), "--no-plot", "--out", folder["merged"]]);
}
