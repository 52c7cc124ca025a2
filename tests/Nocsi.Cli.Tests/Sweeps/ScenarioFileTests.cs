namespace Nocsi.Cli.Tests;

public sealed class ScenarioFileTests : IDisposable
{
    private const string Start = "modulation = 'qpsk'\nantennas = 16\nblock_length = [8]\n";

    private readonly SweepFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("snr = '-3:3:3'\ndetector = ['ml', 'ls']\nblocks = 5e2", "--threads 1")]
    [InlineData("snr = [-3, 0.0, 3]\ndetector = 'ml, ls'\nblocks = 9\nno_soft = false", "--blocks 500")]
    [InlineData("snr = 9\ndetector = 'ml,ls'\nmax_blocks = 9\nk_factor = 2", "--blocks 500 --snr -3,0,3 --channel rayleigh")]
    public void A_file_gives_the_bytes_of_the_same_flags_and_flags_override_it(string rest, string flags)
    {
        folder.Simulate("flags").Succeeds();
        Run(Start + rest, flags).Succeeds();
        Assert.Equal(folder.Results("flags"), folder.Results("file"));
    }

    [Theory]
    [InlineData("snr = 0\nantenas = 4", "line 5: 'antenas' is not a known key")]
    [InlineData("snr = 0\n[stop]\nblocks = 4", "'stop' is not a known key")]
    [InlineData("snr = 0\nblocks = 'many'", "line 5: 'blocks' is wrong")]
    [InlineData("snr = 0\nblocks = 0", "at least 1")]
    [InlineData("snr = 0\nseed = [1, 2]", "whole number")]
    [InlineData("snr = 0\nseed = true", "wrong kind")]
    [InlineData("snr = 0\nno_soft = 1", "true or false")]
    [InlineData("snr = 0\nblocks = 5\nfloor = 0.1", "'blocks' does not go with 'floor'")]
    [InlineData("snr = 0\nfloor = 2", "below 1")]
    [InlineData("snr = 0\npilot = 'middle'", "corner, inner, random")]
    [InlineData("snr = 0\nchannel_file = 'absent.npy'", "absent.npy")]
    [InlineData("snr = [[0, 1]]", "wrong kind")]
    [InlineData("snr = []", "'snr' is empty")]
    [InlineData("snr = nan", "finite")]
    [InlineData("snr = -3:3:3", "line 4")]
    [InlineData("snr = 0\nsnr = 1", "line 5")]
    [InlineData("", "add the key 'snr'")]
    public void A_bad_file_is_refused_with_its_place(string rest, string phrase) => Run(Start + rest).IsRefused(phrase);

    [Fact]
    public void Many_ranges_are_refused_before_they_are_expanded() =>
        Run($"{Start}snr = '{string.Join(',', Enumerable.Repeat("0:0.001:9", 20_000))}'").IsRefused("limit of 10000");

    [Fact]
    public void Paths_start_from_the_files_own_folder()
    {
        File.WriteAllText(folder["points.csv"], "1+0j\n-1+0j\n0+2j\n");
        Run("constellation = 'points.csv'\nantennas = 4\nblock_length = 4\nsnr = 0\nblocks = 20").Succeeds();
        Assert.StartsWith("custom-", folder.Column("file", "modulation")[0]);
    }

    [Fact]
    public void The_examples_run()
    {
        string[] examples = Directory.GetFiles(Path.Combine(TestPaths.Root, "examples", "scenarios"));
        Assert.NotEmpty(examples);
        Assert.All(
            examples, example => folder.Simulate(Path.GetFileName(example), "--blocks 5", "--scenario", example).Succeeds());
    }

    [Fact]
    public void A_version_1_file_runs()
    {
        string path = Path.Combine(TestPaths.Root, "tests", "Nocsi.Cli.Tests", "Sweeps", "scenario-version1.toml");
        Run(File.ReadAllText(path)).Succeeds();
        Assert.Equal(["4", "4", "8", "8", "4", "4", "8", "8"], folder.Column("file", "antennas"));
        Assert.Equal(["6", "9", "6", "9", "6", "9", "6", "9"], folder.Column("file", "snr_db"));
    }

    [Fact]
    public void A_newer_version_is_refused_before_its_unknown_keys() =>
        Run("version = 2\nnew_key = 1").IsRefused("'version' is 2", "Update Nocsi");

    private ToolRun Run(string text, string flags = "--threads 1")
    {
        File.WriteAllText(folder["scenario.toml"], text);
        return folder.Simulate("file", flags, "--scenario", folder["scenario.toml"]);
    }
}
