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
        Assert.Equal([2000, 700], RunFolder.Read(folder.Path).Rows().Select(row => row.Blocks));
        Assert.Equal(Stored.Run().Select(row => row.Tally.BitErrors), Stored.Run(folder.Path).Select(row => row.Tally.BitErrors));
    }

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 2", "Update Nocsi")]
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
            (Stored with { Blocks = 3000 }, "max_blocks is 2000, not 3000"),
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
