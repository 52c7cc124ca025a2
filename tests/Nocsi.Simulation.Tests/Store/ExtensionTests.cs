namespace Nocsi.Simulation.Tests;

public sealed class ExtensionTests : IDisposable
{
    private static readonly Scenario Fixed = Sampling.Small with { Detectors = ["ls"], Blocks = 300 };

    private static readonly Scenario Stopping =
        Fixed with { SnrsDb = [-3, 3, 12], Blocks = null, TargetErrors = 60, MaxBlocks = 900, Floor = 2e-3 };

    private static readonly Dictionary<string, (Scenario Before, Scenario After)> Cases = new()
    {
        ["points"] = (Fixed, Fixed with { SnrsDb = [-6, -3, -1, 0], Antennas = [8, 16], BlockLengths = [4, 8] }),
        ["detectors and blocks"] = (Fixed, Fixed with { Detectors = ["ml", "ls"], Blocks = 777 }),
        ["stop rules"] = (Stopping, Stopping with { Detectors = ["ls", "ml"], TargetErrors = 300, MaxBlocks = 2000, Floor = 0 }),
        ["an earlier end of a curve"] = (Stopping, Stopping with { SnrsDb = [-3, 3, 9, 12] }),
        ["from rules to a count"] = (Stopping, Stopping with { Blocks = 1000 }),
        ["a detector that needs every antenna"] =
            (Fixed, Fixed with { CustomDetectors = [new FunctionDetector("zero", (_, indices) => indices.Clear())] }),
    };

    private readonly TempFolder folder = new();

    public static TheoryData<string> Names => [.. Cases.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void An_extended_folder_has_the_bytes_of_a_fresh_run(string name)
    {
        (Scenario before, Scenario after) = Cases[name];
        foreach (Shard shard in (Shard[])[Shard.Whole, new(1, 2)])
        {
            Run(before, $"extended{shard.Count}", shard);
            Assert.Equal(Run(after, $"fresh{shard.Count}", shard), Run(after, $"extended{shard.Count}", shard));
        }
    }

    [Fact]
    public void An_extension_keeps_the_counts_that_it_has()
    {
        Fixed.Run(folder.Path);
        using var run = new SweepRun(Cases["detectors and blocks"].After, new SweepOptions { Folder = folder.Path });
        Assert.Equal([("ls", 300L), ("ls", 300L)], run.Result.Rows.Select(row => (row.Detector, row.Blocks)));
        Assert.Contains(run.Notes, note => note.StartsWith("Extending", StringComparison.Ordinal));
    }

    [Fact]
    public void What_would_drop_counts_is_no_extension()
    {
        Stopping.Run(folder.Path);
        Scenario[] others =
        [
            Stopping with { TargetErrors = 10 }, Stopping with { MaxBlocks = 500 }, Stopping with { Floor = 0.5 },
            Stopping with { SnrsDb = [0, 3, 12] }, Stopping with { Detectors = ["ml"] }, Stopping with { FullArray = true },
            Stopping with { InterfererDb = 0 }, Stopping with { PilotSlots = PilotPattern.Parse("first") },
            Stopping with { SnrsDb = [], EbN0sDb = Stopping.SnrsDb },
        ];
        Assert.All(others, other => Assert.Throws<InvalidInputException>(() => other.Run(folder.Path)));
    }

    private string Run(Scenario scenario, string name, Shard shard)
    {
        using (var run = new SweepRun(scenario, new SweepOptions { Folder = folder.File(name), Shard = shard, Threads = 3 }))
            run.Run(progress: null, TestContext.Current.CancellationToken);
        return File.ReadAllText(folder.File($"{name}/run.json")) + File.ReadAllText(folder.File($"{name}/results.csv"));
    }
}
