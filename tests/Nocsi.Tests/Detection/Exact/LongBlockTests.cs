using System.Numerics;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Tests.Exact;

/// <summary>Blocks too long for a tree search, where the routes of the cell search must agree with each other.</summary>
public sealed class LongBlockTests
{
    private static readonly DetectorOptions Brief = new() { Threads = 1, MaxWork = 40_000_000 };

    [Theory]
    [InlineData("qpsk", 30, 70, -7)]
    [InlineData("bpsk", 6, 90, -3)]
    [InlineData("8psk", 5, 60, 5)]
    [InlineData("16qam", 4, 100, 8)]
    [InlineData("64qam", 1, 50, 24)]
    public void Antennas_and_slots_give_the_same_answer(string modulation, int antennas, int slots, double snrDb)
    {
        Constellation constellation = Constellation.Parse(modulation);
        var random = new Random(slots);

        // The long run meets deep fades, which need the whole budget.
        DetectorOptions options = RandomProblems.LongRun > 1 ? new() { Threads = 1 } : Brief;
        foreach (int[] pilotSlots in (int[][])[[slots - 1], [0, 13, 40]])
        {
            Pilots pilots = Pilots.InSlots(constellation, slots, pilotSlots);
            var blocks = RandomBlocks.Draw(constellation, pilots, antennas, snrDb, 6 * RandomProblems.LongRun, random);

            // Silent antennas change no objective, but make the slots the smaller dimension.
            var silent = new Complex32[slots * slots];
            RandomBlocks padded = blocks with
            {
                Antennas = antennas + slots,
                Samples = [.. blocks.Samples.Chunk(antennas * slots).SelectMany(block => block.Concat(silent))],
            };
            DetectionResult bySlots = padded.Detect(options with { Route = MlRoute.CellsOnly | MlRoute.Dual });
            Assert.DoesNotContain(false, bySlots.Proven.ToArray());
            foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
                Oracle.AssertOptimal(blocks, blocks.Detect(options with { Width = width }), bySlots.Objective, $"{width}");
            DetectionResult fromNothing = blocks.Detect(options with { Route = MlRoute.CellsFromNothing });
            Oracle.AssertOptimal(blocks, fromNothing, bySlots.Objective, "from nothing");
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-300)]
    [InlineData(1e130)]
    public void Double_samples_of_any_scale_are_detected_by_antennas(double scale)
    {
        // The first two slots move the objective by 1e-7, which is less than rounding the samples to single precision can.
        var blocks = RandomBlocks.Draw(Constellation.Bpsk, antennas: 2, slots: 40, snrDb: 400, count: 1);
        Complex[] channel = [new(0.3, -1.1), new(0.7, 0.2)], sent = blocks.Sent;
        Complex[] samples = [.. channel.SelectMany(gain => sent.Select((x, slot) => gain * x * (slot < 2 ? 1e-6 : 1) * scale))];
        DetectionResult result = new Detector(blocks.Constellation, blocks.Pilots, Brief)
            .Detect(samples, antennas: 2, cancellationToken: TestContext.Current.CancellationToken);
        Assert.True(result.Proven[0]);
        Assert.Equal(sent, result.Symbols.ToArray());
    }

    /// <summary>Each needs one of the bounds: the dual's pivots, a weighted diagonal, or a second direction.</summary>
    [Theory]
    [InlineData("qpsk", 100, 168, -14, 2)]
    [InlineData("qpsk", 100, 1024, -12, 2)]
    [InlineData("16qam", 2, 48, -6, 10)]
    public void Faint_blocks_are_proven_in_a_small_part_of_the_budget(
        string modulation, int antennas, int slots, double snrDb, int count)
    {
        var blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas, slots, snrDb, count);
        Assert.Equal(count, blocks.Detect(Brief).Proven.Count(true));
    }
}
