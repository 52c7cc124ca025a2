using System.Globalization;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Kernels;
using Nocsi.Tests.Baselines;

namespace Nocsi.Tests.MultiUser;

public sealed class SpanExactnessTests
{
    private const int BlocksPerShape = 10;

    [Fact]
    public void Ml_equals_exhaustive_search_on_random_blocks()
    {
        int count = int.Parse(Environment.GetEnvironmentVariable("NOCSI_USER_BLOCKS") ?? "600", CultureInfo.InvariantCulture);
        int wrongGuesses = 0;
        for (int seed = 0; seed < count / BlocksPerShape; seed++)
        {
            UplinkBlocks blocks = Small(seed);
            var options = new DetectorOptions { Width = Enum.GetValues<VectorWidth>()[seed / 3 % 3] };
            DetectionResult result = blocks.Detect(DetectorKind.Ml, options), guess = blocks.Detect(DetectorKind.Fast, options);
            PlainSpan.AssertExact(blocks, result);
            wrongGuesses += guess.Objective.ToArray().Where((value, at) => value < result.Objective[at] * (1 - 1e-6)).Count();
        }

        TestContext.Current.SendDiagnosticMessage($"{count} blocks, {wrongGuesses} with a wrong first guess");
        Assert.InRange(wrongGuesses, count / 25, count);
    }

    [Fact]
    public void Exhaustive_finds_the_maximum_and_counts_its_tree()
    {
        foreach (UplinkBlocks blocks in Enumerable.Range(0, 12).Select(Small))
            PlainSpan.AssertExact(blocks, blocks.Detect(DetectorKind.Exhaustive));

        var pair = UplinkBlocks.Draw(Constellation.Qpsk, Pilots.Orthogonal(Constellation.Qpsk, 4, 2), 4, snrDb: 0, count: 1);
        DetectionResult result = pair.Detect(DetectorKind.Exhaustive);
        Assert.Equal([256 + 16, 64 + 4, 0, 0], result.NodesPerLayer.ToArray());
        Assert.Equal(340, result.Nodes[0]);
    }

    [Fact]
    public void A_small_budget_leaves_a_true_bound()
    {
        int unproven = 0;
        for (int seed = 0; seed < 24; seed++)
        {
            UplinkBlocks blocks = Small(seed);
            DetectorKind kind = seed % 4 == 3 ? DetectorKind.Exhaustive : DetectorKind.Ml;
            DetectionResult result = blocks.Detect(kind, new() { MaxWork = 1 + seed * seed * 20 });
            PlainSpan.AssertHonest(blocks, result);
            unproven += result.Proven.Count(false);
        }

        Assert.InRange(unproven, 100, 239);
    }

    [Fact]
    public void The_channel_is_the_least_squares_fit()
    {
        foreach (UplinkBlocks blocks in Enumerable.Range(0, 9).Select(Small))
        {
            DetectionResult result = blocks.Detect(DetectorKind.Ml);
            for (int block = 0; block < blocks.Count; block++)
            {
                Matrix<Complex> fit = blocks.ByUser(result.Symbols, block).Transpose().Solve(blocks.Block(block).Transpose());
                Assert.InRange((blocks.ByUser(result.Channel, block) - fit).FrobeniusNorm(), 0, 1e-9 * fit.FrobeniusNorm());
            }
        }
    }

    /// <summary>Blocks of 2 to 4 users with up to 4,096 candidates, from hopeless to clear.</summary>
    private static UplinkBlocks Small(int seed)
    {
        var random = new Random(seed);
        int users = 2 + seed % 3;
        Constellation[] sets =
        [
            Constellation.Bpsk, Constellation.Qpsk, Constellation.Qpsk, Constellation.Psk8, UplinkBlocks.FivePoints,
            Constellation.FromPoints([0, 1, 3]), users < 4 ? Constellation.Qam16 : Constellation.Qpsk,
        ];
        Constellation set = sets[random.Next(sets.Length)];
        int data = (int)(12.01 / Math.Log2(set.Points.Length) / users), antennas = 1 + random.Next(random.Next(2) == 0 ? 6 : 24);
        Pilots pilots = random.Next(3) switch
        {
            0 => Pilots.Orthogonal(set, users + data, users),
            1 => UplinkBlocks.TakingTurns(2 * users + data, users),
            _ => UplinkBlocks.Scattered(users + data, users, BlocksPerShape, seed),
        };
        double snrDb = 2 * set.BitsPerSymbol - 10 * Math.Log10(antennas) - 4 + 22 * random.NextDouble();
        return UplinkBlocks.Draw(set, pilots, antennas, snrDb, BlocksPerShape, seed, stepDb: 4 * random.Next(3));
    }
}
