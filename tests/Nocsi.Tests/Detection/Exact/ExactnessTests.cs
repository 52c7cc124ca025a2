using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Tests.Exact;

public sealed class ExactnessTests
{
    [Theory]
    [MemberData(nameof(RandomProblems.Widths), MemberType = typeof(RandomProblems))]
    public void Every_search_finds_the_maximum_of_the_definition(int width)
    {
        for (int seed = 0; seed < 120; seed++)
        {
            RandomBlocks blocks = RandomProblems.Draw(new Random(width + 1000 * seed), dataBits: 9, count: 5);
            double[] best = [.. Enumerable.Range(0, blocks.Count).Select(block => Oracle.BestObjective(blocks, block))];
            foreach (DetectorOptions search in RandomProblems.Searches)
                Check(blocks, search with { Width = (VectorWidth)width }, best, seed);
        }
    }

    [Theory]
    [MemberData(nameof(RandomProblems.Widths), MemberType = typeof(RandomProblems))]
    public void Every_search_equals_exhaustive_on_larger_trees(int width)
    {
        for (int seed = 0; seed < 40; seed++)
        {
            RandomBlocks blocks = RandomProblems.Draw(new Random(width + 1000 * seed + 1), dataBits: 16, count: 18);
            double[] best = blocks.Detect(DetectorKind.Exhaustive).Objective.ToArray();
            foreach (DetectorOptions search in RandomProblems.Searches[..^1])
                Check(blocks, search with { Width = (VectorWidth)width }, best, seed);
        }
    }

    /// <summary>Set NOCSI_LONG_RUN to a factor for a longer run.</summary>
    [Fact]
    public void The_cell_search_equals_tsa_also_where_the_first_guess_is_wrong()
    {
        int wanted = 3000 * RandomProblems.LongRun;
        int compared = 0, wrongGuesses = 0;
        for (int seed = 0; compared < wanted; seed++)
        {
            RandomBlocks blocks = RandomProblems.Draw(new Random(seed), dataBits: 26, count: 20);
            DetectionResult tsa = blocks.Detect(DetectorKind.Tsa), guess = blocks.Detect(DetectorKind.Fast);
            Assert.DoesNotContain(false, tsa.Proven.ToArray());
            foreach (MlRoute route in RandomProblems.CellRoutes)
                Check(blocks, new DetectorOptions { Route = route }, tsa.Objective, seed);
            compared += blocks.Count;
            wrongGuesses += Enumerable.Range(0, blocks.Count).Count(
                block => guess.Objective[block] < tsa.Objective[block] * (1 - 1e-6));
        }

        TestContext.Current.SendDiagnosticMessage($"{compared} blocks compared, {wrongGuesses} with a wrong first guess");
        Assert.True(wrongGuesses > compared / 100, $"only {wrongGuesses} first guesses were wrong");
    }

    [Theory]
    [InlineData("qpsk", 100, 40, -10)]
    [InlineData("qpsk", 4, 40, 3)]
    [InlineData("bpsk", 50, 60, -12)]
    [InlineData("8psk", 64, 28, -3)]
    [InlineData("16qam", 100, 20, -4)]
    [InlineData("64qam", 32, 14, 8)]
    [InlineData("256qam", 8, 10, 22)]
    public void The_cell_search_equals_the_plain_search_on_longer_blocks(string modulation, int antennas, int slots, double snrDb)
    {
        var blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas, slots, snrDb, count: 40);
        DetectionResult plain = blocks.Detect(new DetectorOptions { Route = MlRoute.PlainOnly, Threads = 1 });
        Assert.DoesNotContain(false, plain.Proven.ToArray());
        foreach (MlRoute route in RandomProblems.CellRoutes.Prepend(MlRoute.Automatic))
            Check(blocks, new DetectorOptions { Route = route }, plain.Objective, seed: 1);
    }

    private static void Check(RandomBlocks blocks, DetectorOptions search, ReadOnlySpan<double> best, int seed) =>
        Oracle.AssertOptimal(
        blocks, blocks.Detect(search with { Threads = 1 }), best,
        $"seed {seed}, {blocks.Constellation} {blocks.Antennas} x {blocks.Slots}, {search.Kind} {search.Route}");
}
