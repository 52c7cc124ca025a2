using System.Numerics;
using MathNet.Numerics.Statistics;
using Nocsi.Kernels;

namespace Nocsi.Simulation.Tests;

public class ChannelModelTests
{
    private const int Antennas = 12;

    internal static readonly Dictionary<string, ChannelModel> Flat = new()
    {
        ["rayleigh"] = ChannelModel.Rayleigh,
        ["rician"] = ChannelModel.Rician(3),
        ["los"] = ChannelModel.LineOfSight(),
        ["correlated"] = ChannelModel.Correlated(0.9),
    };

    public static TheoryData<string> Names => [.. Flat.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_antenna_of_every_user_has_unit_power(string model)
    {
        Complex[][] draws = Draw(Flat[model], users: 2);
        Assert.All(Enumerable.Range(0, 2 * Antennas), at => Assert.Equal(1, draws.Average(draw => draw[at].Energy()), 0.03));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_energy_drawn_alone_has_the_mean_and_spread_of_a_whole_vector(string model)
    {
        double[] whole = [.. Draw(Flat[model]).Select(draw => draw.Sum(gain => gain.Energy()))];
        var channel = (FlatChannel)Flat[model];
        double[] alone = Sampling.Draws(whole.Length, random => channel.DrawEnergy(random, new Complex32[Antennas]), seed: 2);
        Assert.Equal(Antennas, alone.Mean(), 0.2);
        Assert.Equal(whole.StandardDeviation(), alone.StandardDeviation(), 0.04 * whole.StandardDeviation() + 1e-5);
    }

    [Fact]
    public void A_Rician_channel_splits_its_power_by_the_K_factor() =>
        Assert.Equal(0.75, Correlation(ChannelModel.Rician(3, sectorDegrees: 0), distance: 5), 0.02);

    [Fact]
    public void Correlation_falls_exponentially_along_the_array() =>
        Assert.Equal(0.8 * 0.8 * 0.8, Correlation(ChannelModel.Correlated(0.8, sectorDegrees: 0), distance: 3), 0.02);

    [Fact]
    public void Line_of_sight_is_a_plane_wave_from_a_uniform_direction_in_the_sector()
    {
        Complex[][] draws = Draw(ChannelModel.LineOfSight(sectorDegrees: 90));
        Assert.All(draws[..100], draw => Assert.Equal(0, (draw[9] / draw[8] - draw[1] / draw[0]).Magnitude, 1e-5));
        Sampling.AssertDistribution(
            draws.Select(draw => Math.Asin((draw[1] / draw[0]).Phase / Math.PI)), angle => angle / (Math.PI / 2) + 0.5);
    }

    [Fact]
    public void Own_vectors_share_one_scale_and_skip_those_with_NaN()
    {
        var channel = new MeasuredChannel([10, 0, double.NaN, 5, 30, 100, 1, double.PositiveInfinity], antennas: 2);
        Assert.Equal((2, 2, 2750), (channel.Vectors, channel.Skipped, channel.MeanPower));

        // On the first antenna alone the mean power is 500, and two users never share a vector.
        Assert.All(Draw(channel, users: 2, antennas: 1)[..50], draw =>
            Assert.Equal([0.2, 1.8], draw.Select(gain => Math.Round(gain.Energy(), 5)).Order()));
    }

    [Fact]
    public void Wrong_parameters_are_refused()
    {
        Assert.Throws<InvalidInputException>(() => ChannelModel.Rician(-3));
        Assert.Throws<InvalidInputException>(() => ChannelModel.Correlated(1.1));
        Assert.Throws<InvalidInputException>(() => ChannelModel.LineOfSight(double.NaN));
        Assert.Throws<InvalidInputException>(() => ChannelModel.FromVectors([1, double.NaN], 2));
        Assert.Throws<InvalidInputException>(() => ChannelModel.FromVectors([1, 2, 3], 2));
        Assert.Throws<InvalidInputException>(() => ChannelModel.FromVectors([1, 2], 2).Check(antennas: 3, users: 1));
        Assert.Throws<InvalidInputException>(() => ChannelModel.FromVectors([1, 2], 2).Check(antennas: 2, users: 2));
        Assert.Throws<InvalidInputException>(() => ChannelModel.FromVectors([0, 2], 2).Check(antennas: 1, users: 1));
    }

    private static double Correlation(ChannelModel model, int distance) =>
        Draw(model).Average(draw => draw[2].Dot(draw[2 + distance]));

    private static Complex[][] Draw(ChannelModel model, int users = 1, int antennas = Antennas) =>
        Sampling.Draws(20_000, random =>
        {
            var gains = new Complex32[users * antennas];
            model.DrawUsers(random, GridShape.OfBlock(antennas, slots: 1), gains);
            return Array.ConvertAll(gains, gain => (Complex)gain);
        });
}
