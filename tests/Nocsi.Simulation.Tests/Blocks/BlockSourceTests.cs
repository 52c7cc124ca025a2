using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Simulation.Tests;

public class BlockSourceTests
{
    [Fact]
    public void A_block_is_its_channels_times_its_symbols_plus_noise_of_the_stated_variance()
    {
        const int users = 3, antennas = 2000, slots = 11;
        Constellation points = Constellation.FromPoints([3, -3, new(0, 9)]);
        var model = new BlockModel(points, Pilots.Orthogonal(points, slots, users), antennas, SnrDb: 10);
        var received = new Complex32[antennas * slots];
        Complex[] sent = new Complex[users * slots], channel = new Complex[users * antennas];
        new BlockSource(model, seed: 1).Draw(block: 7, received, sent, new int[users * slots], channel);

        IEnumerable<Complex> noise = received.Select((sample, at) => Enumerable.Range(0, users)
            .Aggregate(
                (Complex)sample, (rest, user) => rest - channel[user * antennas + at / slots] * sent[user * slots + at % slots]));
        Sampling.AssertDistribution(noise.Select(value => value.Energy()), energy => 1 - Math.Exp(-energy / 3.3));
    }

    [Fact]
    public void A_block_depends_on_its_seed_and_number_but_not_on_what_was_drawn_before()
    {
        var model = new BlockModel(Constellation.Qam16, Pilots.Last(Constellation.Qam16, 6), Antennas: 40, SnrDb: 0);
        Assert.Equal(Last(1, 5, 1), Last(1, 3, 3));
        Assert.NotEqual(Last(1, 5, 1), Last(2, 5, 1));
        Assert.NotEqual(Last(1, 5, 1), Last(1, 5 + (1L << 32), 1));

        Complex32[] Last(long seed, long first, int count)
        {
            var batch = new BlockBatch(model, seed, gramShortcut: true);
            batch.Draw(first, count);
            return batch.Received(count - 1).ToArray();
        }
    }

    [Theory]
    [InlineData("qpsk", 8, -1, "rayleigh")]
    [InlineData("16qam", 40, -2, "rician")]
    [InlineData("8psk", 24, 0, "correlated")]
    public void The_Gram_shortcut_gives_every_measure_of_the_full_array(
        string modulation, int antennas, double snrDb, string channel)
    {
        Scenario scenario = new()
        {
            Constellation = Constellation.Parse(modulation),
            Antennas = [antennas],
            BlockLengths = [6],
            SnrsDb = [snrDb],
            Channel = ChannelModelTests.Flat[channel],
            Detectors = ["ml", "sphere", "ls", "mmse-iterative", "perfect-csi"],
            Pilot = PilotChoice.Random,
            Blocks = 12_000,
        };
        foreach ((SweepRow shortcut, SweepRow full) in scenario.Run().Zip((scenario with { FullArray = true, Seed = 2 }).Run()))
            Assert.All(Measure.All, measure => Sampling.AssertNear(measure.Of(full), measure.Of(shortcut)));
    }

    [Fact]
    public void A_stand_in_has_as_many_rows_at_any_size_of_array()
    {
        var model = new BlockModel(Constellation.Qpsk, Pilots.Last(Constellation.Qpsk, 20), Antennas: 8192, SnrDb: 0);
        Assert.Equal(21, new BlockSource(model, 1, gramShortcut: true).Rows);
        Assert.Equal(10, new BlockSource(model with { Antennas = 10 }, 1, gramShortcut: true).Rows);
    }
}
