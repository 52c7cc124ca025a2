using System.Numerics;
using Nocsi.Exact;
using Nocsi.Kernels;
using Nocsi.MultiUser;
using Nocsi.Tests.Baselines;
using Simd = Nocsi.Kernels.Simd256<double>;

namespace Nocsi.Tests.MultiUser;

/// <summary>
/// The bound and the tree on blocks that are too large for exhaustive search, and at the very edge of the slack.
/// </summary>
public sealed class LossBoundTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public unsafe void A_candidate_survives_a_slack_that_equals_its_loss(bool exact)
    {
        var shares = new List<double>();
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            (int users, int slots, int antennas) = (2 + seed % 5, 8 + random.Next(12), 2 + random.Next(100));
            Constellation set = seed % 2 == 0 ? Constellation.Qpsk : UplinkBlocks.FivePoints;
            Pilots pilots = UplinkBlocks.Scattered(slots, users, 1, seed);
            var blocks = UplinkBlocks.Draw(set, pilots, antennas, random.Next(-8, 30), 1, seed, stepDb: random.Next(7));
            fixed (Complex* start = blocks.Samples)
            {
                var samples = new SampleBlock(start, isDouble: true, antennas, slots);
                var block = new UsersBlock<Simd>(set, slots, users);
                block.Load(new Batch(samples, set, blocks.Pilots, new(), new(), TestContext.Current.CancellationToken), 0);
                int[] candidate = [.. Enumerable.Range(0, users * slots).Select(at => seed % 3 == 0 && at % 17 == 0
                    ? random.Next(set.Points.Length)
                    : blocks.Sent[at / slots * slots + block.SlotOfLayer[at % slots]])];
                shares.Add(SpentShare(block, candidate, exact));
            }
        }

        // A bound of zero would pass too.
        Assert.InRange(shares.Order().ElementAt(shares.Count / 2), exact ? 0.99 : 0.7, 1);
    }

    /// <summary>Chooses the candidate's users in turn, and returns the share of its loss that the bound has then found.</summary>
    private static double SpentShare(UsersBlock<Simd> block, int[] candidate, bool exact)
    {
        var budget = new WorkBudget(long.MaxValue);
        (Spectrum<Simd> spectrum, SpanIncumbent<Simd> scorer) = (new(block, budget), new(block, budget));
        var scratch = new SplitMatrix(block.Layers, block.Layers);
        Assert.True(spectrum.TryFind(scratch));
        scorer.Reset();
        scorer.Offer(candidate);
        double loss = spectrum.Bound - scorer.Objective;

        (LossBound<Simd> bound, LossBound<Simd> next) = (new(block, budget), new(block, budget));
        if (exact)
            bound.StartExact(spectrum);
        else
            bound.Start(spectrum, loss);
        var interlacing = new Interlacing<Simd>(block, spectrum, budget);
        interlacing.Load();
        for (int user = 0; user < block.Users; user++)
        {
            if (block.DataLayers <= 6)
                Assert.True(IsListed(user));
            block.Spell(candidate, user, scratch.Column(0));
            Assert.True(interlacing.MayReach(scratch.Column(0), scorer.Objective));
            Assert.False(interlacing.MayReach(scratch.Column(0), 1.01 * spectrum.Bound));
            Assert.True(next.TryChoose(bound, scratch.Column(0), loss));
            (bound, next) = (next, bound);
        }

        return bound.Spent / loss;

        bool IsListed(int user)
        {
            var tree = new SequenceTree<Simd>(block, budget);
            Assert.True(tree.TryStart(bound, loss, firstShift: 0, user, scratch));
            for (int[] listed = [.. candidate]; tree.MoveNext(listed, long.MaxValue);)
            {
                if (listed.AsSpan().SequenceEqual(candidate))
                    return true;
            }

            return false;
        }
    }
}
