namespace Nocsi.Simulation.Tests;

public class SweepTests
{
    private static readonly Scenario Stopping = Sampling.Small with
    {
        SnrsDb = [-4, -1, 2, 5, 8],
        Detectors = ["ml", "ls", "perfect-csi"],
        Blocks = null,
        TargetErrors = 100,
        MaxBlocks = 5000,
        Floor = 1e-3,
    };

    private static readonly Dictionary<string, Scenario> Kinds = new()
    {
        ["stop rules"] = Stopping,
        ["every detector"] = Sampling.Small with
        {
            Detectors = [.. DetectorInfo.All.Select(info => info.Name)],
            BlockLengths = [5],
            Antennas = [3, 30],
            Blocks = 301,
        },
        ["hard blocks"] =
            Sampling.Small with { Constellation = Constellation.Qam16, BlockLengths = [14, 40], SnrsDb = [4], Blocks = 150 },
        ["users"] = Sampling.Small with { Users = 3, Pilot = PilotChoice.Random, Channel = ChannelModel.Rician(1), Blocks = 300 },
    };

    [Theory]
    [InlineData("stop rules")]
    [InlineData("every detector")]
    [InlineData("hard blocks")]
    [InlineData("users")]
    public void Any_number_of_threads_gives_the_same_record(string kind) =>
        Assert.Single(((int[])[1, 2, 7]).Select(threads => Json(Run(Kinds[kind], Shard.Whole, null, threads))).Distinct());

    [Theory]
    [InlineData("every detector", 3)]
    [InlineData("hard blocks", 7)]
    [InlineData("users", 2)]
    public void Any_sharding_of_fixed_blocks_gives_the_same_record(string kind, int shards) =>
        Assert.Equal(Json(Run(Kinds[kind], Shard.Whole, null)), Json(RunInShards(Kinds[kind], shards)));

    [Fact]
    public void Detectors_of_several_users_and_of_varying_channels_come_from_the_table()
    {
        Scenario point = Sampling.Small with { SnrsDb = [0], Blocks = 150 };
        IReadOnlyList<SweepRow> users = (point with { Users = 2, Detectors = ["ml", "fast", "ls"] }).Run();
        Assert.Equal([0, 150, 150], users.Select(row => row.Unproven));
        Assert.All(users.Take(2), row => Assert.True(row.SymbolErrors < users[2].SymbolErrors));

        ChannelModel drifting = ChannelModel.TappedDelayLine("rayleigh", dopplerHz: 700);
        IReadOnlyList<SweepRow> drift =
            (point with { Channel = drifting, BlockLengths = [30], Detectors = ["joint", "ml"] }).Run();
        Assert.True(drift[0].SymbolErrorRate.High < drift[1].SymbolErrorRate.Low);
    }

    [Fact]
    public void Shards_may_outnumber_the_blocks()
    {
        Scenario scenario = Sampling.Small with { Blocks = 2 };
        Assert.Equal(Json(Run(scenario, Shard.Whole, null)), Json(RunInShards(scenario, 5)));
    }

    [Fact]
    public void Shards_share_the_stop_rules() => Assert.All(
        RunInShards(Stopping with { Floor = 0, SnrsDb = [-1, 8], TargetErrors = 400 }, 3).Rows(),
        row => Assert.True(row.Blocks == 5000 || (row.Blocks < 5000 && row.Tally.BlockErrors >= 400)));

    [Fact]
    public void A_point_ends_at_the_first_check_past_the_target_or_at_the_cap()
    {
        IReadOnlyList<SweepRow> rows = Stopping.Run();
        Assert.Contains(rows, row => row.Blocks == 5000);
        SweepRow stopped = rows.Where(row => row.Blocks < 5000).MaxBy(row => row.Blocks)!;
        Scenario alone = Stopping with { Detectors = [stopped.Detector], SnrsDb = [stopped.SnrDb] };

        Assert.InRange(stopped.Tally.BlockErrors, 100, 200);
        Assert.Equal(stopped.Tally, (alone with { Blocks = stopped.Blocks }).Run()[0].Tally);
        Assert.InRange((alone with { Blocks = stopped.Blocks - StopRules.CheckInterval }).Run()[0].Tally.BlockErrors, 1, 99);
    }

    [Fact]
    public void Each_curve_ends_with_its_first_point_below_the_floor()
    {
        SweepRow[][] curves = [.. Stopping.Run().GroupBy(row => row.Detector).Select(curve => curve.ToArray())];
        Assert.All(
            curves, curve => Assert.Equal(curve.Length - 1, Array.FindIndex(curve, row => row.SymbolErrorRate.Value < 1e-3)));
        Assert.True(curves[2].Length < curves[1].Length);
    }

    [Fact]
    public void The_order_and_spelling_of_a_grid_do_not_matter() => Assert.Equal(
        Json(Run(Sampling.Small with { SnrsDb = [0, 0.3], Detectors = ["ls-iterative"] }, Shard.Whole, null)),
        Json(Run(Sampling.Small with { SnrsDb = [3 * 0.1, -0.0, 0.3], Detectors = ["LS_Iterative"] }, Shard.Whole, null)));

    [Fact]
    public void A_run_that_is_cancelled_again_and_again_resumes_to_the_same_result()
    {
        using var folder = new TempFolder();
        Action onBlock = () => { };
        Scenario scenario =
            Stopping with { CustomDetectors = [new FunctionDetector("guess", (_, indices) => { onBlock(); indices.Clear(); })] };
        byte[] unbroken = ResultsTable.ToBytes(scenario.Run());

        long before = 0;
        for (int attempt = 0; attempt < 3; attempt++)
        {
            using var stop = new CancellationTokenSource();
            int calls = 0;
            onBlock = () => (++calls == 200 ? stop : null)?.Cancel();
            Assert.ThrowsAny<OperationCanceledException>(() => Sweep.Run(scenario, folder.Path, threads: 1, stop.Token));
            long saved = RunFolder.Read(folder.Path).Counts.Sum(counts => counts.Tally.Blocks);
            Assert.True(saved > before && !File.Exists(folder.File("results.csv")));
            before = saved;
        }

        onBlock = () => { };
        scenario.Run(folder.Path);
        Assert.Equal(unbroken, File.ReadAllBytes(folder.File("results.csv")));
    }

    [Fact]
    public void Blocks_take_no_memory_of_their_own()
    {
        using var caller = new CallingThread();
        Link link = new SweepPlan(Stopping, Shard.Whole).Open(new SweepPoint(16, 8, 2), caller);
        long Allocated(int blocks)
        {
            long start = GC.GetAllocatedBytesForCurrentThread();
            link.Simulate(first: 0, blocks, active: [true, true, true], CancellationToken.None);
            return GC.GetAllocatedBytesForCurrentThread() - start;
        }

        Allocated(6400);
        Assert.InRange(Allocated(6400) / 6400, 0, 64);
    }

    [Theory]
    [InlineData(-100)]
    [InlineData(300)]
    public void The_ends_of_the_SNR_range_give_finite_measures(double snrDb)
    {
        Scenario scenario =
            Sampling.Small with { SnrsDb = [snrDb], Detectors = ["ml", "mmse-iterative", "ls", "perfect-csi"], Blocks = 200 };
        foreach (SweepRow row in scenario.Run())
        {
            Assert.Equal(snrDb < 0 ? 0.75 : 0, row.SymbolErrorRate.Value, 0.06);
            Assert.All(
                Measure.All.Select(measure => measure.Of(row)!.Value), mean => Assert.InRange(mean.Value, mean.Low, mean.High));
            Assert.InRange(row.ChannelError!.Value.High, 0, 2e10);
        }
    }

    private static string Json(RunRecord record) => System.Text.Encoding.UTF8.GetString(RunJson.ToBytes(record));

    private static RunRecord Run(Scenario scenario, Shard shard, string? folder, int threads = 2)
    {
        using var run = new SweepRun(scenario, new SweepOptions { Folder = folder, Shard = shard, Threads = threads });
        return run.Run(progress: null, TestContext.Current.CancellationToken).Record;
    }

    private static RunRecord RunInShards(Scenario scenario, int shards)
    {
        using var folder = new TempFolder();
        for (int index = 0; index < shards; index++)
            Run(scenario, new Shard(index, shards), folder.File($"{index}"));
        return ShardMerge.Join([.. Directory.GetDirectories(folder.Path).OrderDescending()]);
    }
}
