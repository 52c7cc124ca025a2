using System.Numerics;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Tests.Exact;

/// <summary>The paper's theorems and lemmas, on the product's own tree.</summary>
public sealed class PaperTheoryTests
{
    /// <summary>16-QAM as the paper scales it.</summary>
    private static readonly Constellation Levels13 =
        Constellation.FromPoints(
            [.. from re in new[] { -3, -1, 1, 3 } from im in new[] { -3, -1, 1, 3 } select new Complex(re, im)]);

    [Theory]
    [InlineData(DetectorKind.Sphere, "qpsk", 20, -4, 76)]
    [InlineData(DetectorKind.Tsa, "qpsk", 20, -4, 76)]
    [InlineData(DetectorKind.Tsa, "16qam", 12, 0, 176)]
    public void With_500_antennas_each_layer_visits_one_nodes_children(
        DetectorKind kind, string modulation, int slots, double snrDb, int nodes)
    {
        var blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas: 500, slots, snrDb, count: 150);
        DetectionResult result = blocks.Detect(kind);

        Assert.InRange(result.Nodes.ToArray().Average(), nodes, 1.02 * nodes);
        Assert.Equal(result.Nodes.ToArray(), result.NodesPerLayer.ToArray().Chunk(slots).Select(layers => layers.Sum()));
        Assert.All(result.NodesPerLayer.ToArray().Chunk(slots), layers => Assert.Equal(0, layers[^1]));
    }

    [Theory]
    [InlineData(SphereRestart.DoubleRadius)]
    [InlineData(SphereRestart.InfiniteRadius)]
    public void Tsa_never_visits_more_nodes_than_the_sphere_decoder(SphereRestart restart)
    {
        long saved = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            RandomBlocks blocks = RandomProblems.Draw(new Random(seed), dataBits: 18, count: 5);
            long[] sphere =
                blocks.Detect(new DetectorOptions { Kind = DetectorKind.Sphere, Restart = restart, Threads = 1 }).Nodes.ToArray();
            long[] tsa = blocks.Detect(DetectorKind.Tsa).Nodes.ToArray();
            Assert.All(tsa.Zip(sphere), pair => Assert.True(pair.First <= pair.Second, $"seed {seed}: {pair}"));
            saved += sphere.Sum() - tsa.Sum();
        }

        Assert.True(saved > 0);
    }

    [Fact]
    public void The_restart_rules_differ_in_nodes_alone()
    {
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 100, slots: 14, snrDb: -9, count: 30);
        DetectionResult doubled = blocks.Detect(DetectorKind.Sphere);
        DetectionResult infinite =
            blocks.Detect(new DetectorOptions { Kind = DetectorKind.Sphere, Restart = SphereRestart.InfiniteRadius });
        Assert.Equal(doubled.Indices, infinite.Indices);
        Assert.NotEqual(doubled.Nodes.ToArray(), infinite.Nodes.ToArray());
    }

    [Fact]
    public void Node_counts_do_not_depend_on_the_scale_of_the_samples()
    {
        var blocks = RandomBlocks.Draw(Constellation.Qam16, antennas: 100, slots: 8, snrDb: 0, count: 20);
        Assert.Equal(blocks.Detect(DetectorKind.Sphere).Nodes, blocks.Map((sample, _, _) => sample * 3e-12)
            .Detect(DetectorKind.Sphere).Nodes);
    }

    [Fact]
    public void The_first_radii_are_the_papers()
    {
        // The walk's bound is the metric over the block's energy, which is T for QPSK.
        Assert.Equal(20 / 3.0, 20 * new SphereRadius(Constellation.Qpsk).Squared(Order(Constellation.Qpsk, 20)), 1e-12);
        Assert.Equal(2 / 45.0, new SphereRadius(Levels13).Squared(Order(Levels13, 12)), 1e-12);
        Assert.Equal(2 / 450.0, new SphereRadius(Constellation.Qam16).Squared(Order(Constellation.Qam16, 12)), 1e-12);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_factor_of_the_expected_matrix_has_the_closed_form_diagonal(bool constantModulus)
    {
        Complex[] sent = RandomBlocks.Draw(constantModulus ? Constellation.Qpsk : Levels13, 1, slots: 12, 0, 1).Sent;
        SearchTree tree = ExpectedTree(sent);
        double total = sent.Sum(symbol => symbol.Energy());
        for (int i = 0; i < sent.Length; i++)
        {
            double expected =
                constantModulus ? 12 - 12.0 / (12 - i) : total * (1 - sent[i].Energy() / sent[i..].Sum(x => x.Energy()));
            Assert.Equal(expected, tree.Pivot(i) * tree.Pivot(i), 1e-6 * total);
        }
    }

    [Theory]
    [InlineData(true, 7)]
    [InlineData(false, 4)]
    public void On_the_expected_matrix_every_wrong_path_has_the_least_metric_of_the_lemmas(bool constantModulus, int slots)
    {
        Constellation constellation = constantModulus ? Constellation.Qpsk : Levels13;
        double lemma = constantModulus ? slots * constellation.Geometry.MinDistanceSquared / 2 : 2 / 45.0;
        double least = double.PositiveInfinity;
        for (int seed = 0; seed < 20; seed++)
        {
            Complex[] sent = RandomBlocks.Draw(constellation, 1, slots, 0, 1, seed).Sent;
            var walk =
                new TreeWalk(ExpectedTree(sent), constellation, Order(constellation, slots), new WorkBudget(long.MaxValue));
            walk.EnterPilots();
            Visit(walk.Root, wrong: false);

            void Visit(TreeNode node, bool wrong)
            {
                double metric = constantModulus ? node.Metric : walk.Bound(node);
                if (wrong)
                    least = Math.Min(least, metric);
                else
                    Assert.InRange(metric, 0, 1e-6);
                Complex offset = node.Layer > 0 ? walk.Expand(node) : 0;
                for (int point = 0; point < walk.Points && node.Layer > 0; point++)
                {
                    walk.Choose(node.Layer - 1, point);
                    Visit(walk.Child(node, offset, point), wrong || constellation.Points[point] != sent[node.Layer - 1]);
                }
            }
        }

        // The constant-modulus lemma is met with equality.
        Assert.InRange(least, lemma * (1 - 1e-6), constantModulus ? lemma * (1 + 1e-6) : double.MaxValue);
    }

    private static SlotOrder Order(Constellation constellation, int slots)
    {
        var order = new SlotOrder(slots, constellation);
        order.Load(Pilots.Last(constellation, slots), block: 0);
        return order;
    }

    /// <summary>The tree of <c>E[G] / N = x x^H + noise I</c>.</summary>
    private static SearchTree ExpectedTree(Complex[] sent)
    {
        const double Noise = 2.5;
        var gram = new SplitMatrix(sent.Length, sent.Length);
        for (int row = 0; row < sent.Length; row++)
        {
            for (int column = 0; column < sent.Length; column++)
                gram[row, column] = sent[row] * sent[column].Conjugate() + (row == column ? Noise : 0);
        }

        var spectrum = new Lanczos<Simd128<double>>(sent.Length, maxSteps: 24);
        double trace = sent.Sum(symbol => symbol.Energy() + Noise);
        spectrum.Run(gram, trace);
        var tree = new SearchTree(sent.Length);
        tree.Build(gram, trace, gramUncertainty: 0, spectrum, new WorkBudget(long.MaxValue));
        return tree;
    }
}
