using Nocsi.Simulation;

namespace Nocsi.Cli.Tests;

public class ShardChoiceTests
{
    [Theory]
    [InlineData("", null)]
    [InlineData("ID=3 COUNT=4 MIN=0 MAX=3 STEP=1", "3/4")]
    [InlineData("ID=20 COUNT=3 MIN=10 MAX=30 STEP=10", "1/3")]
    [InlineData("ID=1 COUNT=2", "1/2")]
    public void The_shard_is_the_tasks_place_in_its_array(string variables, string? shard) =>
        Assert.Equal(shard, Find(variables)?.ToString());

    [Theory]
    [InlineData("ID=2 COUNT=3 MIN=0 MAX=5 STEP=1")]
    [InlineData("ID=2")]
    [InlineData("ID=4 COUNT=4")]
    public void An_uneven_or_unknown_array_asks_for_the_option(string variables) =>
        Assert.Contains("--shard", Assert.Throws<InvalidInputException>(() => Find(variables)).Message);

    [Fact]
    public void An_evenly_spaced_list_is_told_its_range() => Assert.Contains(
        "--array=1-7:2", Assert.Throws<InvalidInputException>(() => Find("ID=3 COUNT=4 MIN=1 MAX=7 STEP=1")).Message);

    private static Shard? Find(string variables) => ShardChoice.FromSlurm(name =>
        variables.Split(' ').Select(pair => pair.Split('=')).FirstOrDefault(pair => name == $"SLURM_ARRAY_TASK_{pair[0]}")?[1]);
}
