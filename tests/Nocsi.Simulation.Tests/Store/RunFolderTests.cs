using System.Text;

namespace Nocsi.Simulation.Tests;

public sealed class RunFolderTests : IDisposable
{
    private static readonly string VersionOne =
        Path.Combine(TestPaths.Root, "tests", "Nocsi.Simulation.Tests", "Fixtures", "version-1");

    // The scenario of the stored run, which was interrupted at its second point.
    private static readonly Scenario Stored =
        Sampling.Small with { Detectors = ["ls"], SnrsDb = [-3, 0], Blocks = 2000, MaxWork = 1000 };

    private readonly TempFolder folder = new();

    private string Record => folder.File("run.json");

    public void Dispose() => folder.Dispose();

    // This also pins the random numbers: the stored counts must be the start of what today's code draws.
    [Fact]
    public void A_checkpoint_of_version_1_resumes_to_the_result_of_an_unbroken_run()
    {
        File.Copy(Path.Combine(VersionOne, "run.json"), Record);
        SweepResult saved = SweepResult.Read(folder.Path);
        Assert.Equal([(2000, true), (700, false)], saved.Rows.Select(row => (row.Blocks, row.IsFinal)));
        Assert.Equal((Stored with { Blocks = 700 }).Run()[1].Tally.BitErrors, saved.Rows[1].Tally.BitErrors);
        Assert.Contains("earlier release", Assert.Single(saved.Notes));
        Assert.Equal(Stored.Run()[0].EbN0Db, saved.Rows[0].EbN0Db);
        Assert.Equal(Stored.Run().Select(row => row.Tally), Stored.Run(folder.Path).Select(row => row.Tally));
    }

    [Theory]
    [InlineData("blocks")]
    [InlineData("slots")]
    public void A_record_of_version_2_gives_the_table_that_was_stored_with_it(string kind)
    {
        string stored = Path.Combine(VersionOne, "..", "version-2", kind);
        string[] expected = File.ReadAllLines(Path.Combine(stored, "results.csv"));
        string[] lines = Encoding.UTF8.GetString(ResultsTable.ToBytes(SweepResult.Read(stored).Rows)).TrimEnd().Split('\n');
        Assert.Equal(expected.Length, lines.Length);
        Assert.All(expected.Zip(lines), pair => Assert.StartsWith(pair.First, pair.Second));
    }

    [Fact]
    public void Of_version_1_only_the_counts_whose_meaning_changed_are_counted_again()
    {
        File.WriteAllText(Record, File.ReadAllText(Path.Combine(VersionOne, "run.json")).Replace("\"ls\"", "\"fast\""));
        using var run = new SweepRun(Stored with { Detectors = ["fast"] }, new SweepOptions { Folder = folder.Path });
        Assert.Equal([2000, 700], run.Result.Rows.Select(row => row.Blocks));
    }

    [Fact]
    public void Shards_of_two_versions_are_not_added_where_their_sums_differ_in_meaning()
    {
        string[] shards = [folder.File("0"), folder.File("1")];
        foreach ((int index, string shard) in shards.Index())
        {
            using var run = new SweepRun(Stored, new SweepOptions { Folder = shard, Shard = new Shard(index, 2) });
            run.Run(progress: null, TestContext.Current.CancellationToken);
        }

        Age(shards[0]);
        Assert.Contains("Outdated shards", Assert.Throws<InvalidInputException>(() => SweepResult.Merge(shards)).Message);
        Age(shards[1]);
        SweepResult.Merge(shards, folder.File("all"));
        Assert.Contains("earlier release", Assert.Single(SweepResult.Read(folder.File("all")).Notes));

        static void Age(string shard) => File.WriteAllBytes(
            Path.Combine(shard, "run.json"), RunJson.ToBytes(RunFolder.Read(shard) with { FormatVersion = 1 }));
    }

    [Fact]
    public void A_file_that_is_in_use_for_a_moment_is_written_all_the_same()
    {
        int calls = 0;
        void Write() => _ = ++calls % 3 == 0 ? 0 : throw new UnauthorizedAccessException();

        RunFolder.Patiently(Write, attempts: 5);
        Assert.Equal(3, calls);
        Assert.Throws<UnauthorizedAccessException>(() => RunFolder.Patiently(Write, attempts: 2));
    }

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 3", "Update Nocsi")]
    [InlineData("\"format_version\": 1", "\"format_version\": \"1\"", "damaged")]
    [InlineData("\"counts\"", "\"other\"", "damaged")]
    [InlineData("\"complete\": false,", "", "damaged")]
    [InlineData("\"blocks\": 700", "\"blocks\": 7000", "damaged")]
    [InlineData("\"sum\": ", "\"sum\": -", "damaged")]
    [InlineData("\"ls\"", "\"=cmd()\"", "damaged")]
    [InlineData("\"snr_db\": 0", "\"snr_db\": -3", "damaged")]
    [InlineData("}", "", "damaged")]
    public void A_newer_or_damaged_record_is_refused_and_kept(string from, string to, string phrase)
    {
        string text = File.ReadAllText(Path.Combine(VersionOne, "run.json")).Replace(from, to, StringComparison.Ordinal);
        File.WriteAllText(Record, text);
        Assert.Contains(phrase, Assert.Throws<InvalidInputException>(() => Stored.Run(folder.Path)).Message);
        Assert.Equal(text, File.ReadAllText(Record));
    }

    [Fact]
    public void Any_other_scenario_is_refused_by_the_setting_that_differs()
    {
        Stored.Run(folder.Path);
        byte[] before = File.ReadAllBytes(Record);
        (Scenario Other, string Phrase)[] cases =
        [
            (Stored with { Seed = 2 }, "seed is 1, not 2"),
            (Stored with { Blocks = 1000 }, "max_blocks is 2000, not 1000"),
            (Stored with { SnrsDb = [-3] }, "snrs_db is [-3,0], not [-3]"),
            (Stored with { Channel = ChannelModel.Rician(2) }, "channel is"),
            (Stored with { Constellation = Constellation.FromPoints([1, 2, 3, 4]) }, "modulation is"),
            (Stored with { Pilot = PilotChoice.Random }, "pilot is"),
        ];
        Assert.All(
            cases, entry => Assert.Contains(
                entry.Phrase, Assert.Throws<InvalidInputException>(() => entry.Other.Run(folder.Path)).Message));
        Assert.Equal(before, File.ReadAllBytes(Record));
    }

    [Fact]
    public void A_table_from_elsewhere_is_not_overwritten()
    {
        File.WriteAllText(folder.File("results.csv"), "mine");
        Assert.Throws<InvalidInputException>(() => Stored.Run(folder.Path));
        Assert.Equal("mine", File.ReadAllText(Assert.Single(Directory.GetFiles(folder.Path))));
    }

    [Fact]
    public void Two_runs_cannot_share_a_folder()
    {
        using RunFolder held = RunFolder.Claim(folder.Path, new SweepPlan(Stored, Shard.Whole).Record, Shard.Whole);
        Assert.Contains("Another run", Assert.Throws<InvalidInputException>(() => Stored.Run(folder.Path)).Message);
    }
}
