using System.Globalization;
using System.Numerics;
using MathNet.Numerics;

namespace Nocsi.Simulation.Tests;

public class VaryingChannelTests
{
    private static readonly Scenario Told = Sampling.Small with { Antennas = [4], SnrsDb = [0], Detectors = ["perfect-csi"] };

    [Theory]
    [InlineData("tdlc300", 100)]
    [InlineData("tdlb100", 3000)]
    public void A_tapped_delay_line_has_the_correlation_of_its_taps_and_of_Jakes(string name, double dopplerHz)
    {
        var shape = new GridShape(Antennas: 10, Symbols: 14, Subcarriers: 25, Spacing: 30e3);
        ChannelModel channel = ChannelModel.TappedDelayLine(name, dopplerHz);
        Complex32[][] draws = [.. Sampling.Draws(1500, Draw).SelectMany(gains => gains.Chunk(shape.Elements))];
        DelayProfile profile = DelayProfile.Parse(name);
        foreach ((int symbols, int subcarriers) in ((int, int)[])[(0, 0), (13, 0), (0, 24), (3, 9)])
        {
            double hertz = subcarriers * shape.Spacing;
            Complex expected = SpecialFunctions.BesselJ(0, 2 * Math.PI * dopplerHz * symbols / 28_000) * profile.Delays
                .Zip(profile.Powers, (delay, power) => Complex.FromPolarCoordinates(power, -Math.Tau * delay * hertz))
                .Aggregate(Complex.Add);
            Complex sum = draws.Select(gains => gains[symbols * 25 + subcarriers] * Complex.Conjugate(gains[0]))
                .Aggregate(Complex.Add);
            Assert.Equal(0, (sum / draws.Length - expected).Magnitude, 0.025);
        }

        Complex32[] Draw(BlockRandom random)
        {
            var gains = new Complex32[shape.Length];
            channel.DrawUsers(random, shape, gains);
            return gains;
        }
    }

    [Fact]
    public void The_profiles_are_those_of_the_standard()
    {
        var taps = File.ReadLines(TestPaths.Shared("nr/tables/tdl.csv")).Skip(1).Select(line => line.Split(','))
            .Select(cells => (cells[0], Number(cells[1]), Number(cells[2])));
        var ours = DelayProfile.Standard.SelectMany(profile => profile.Delays.Zip(profile.Powers, (delay, power) =>
            (profile.Name, Math.Round(delay * 1e9), Math.Round(10 * Math.Log10(power / profile.Powers.Max()), 1))));
        Assert.Equal(taps, ours);

        static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }

    [Theory]
    [InlineData(1, "last")]
    [InlineData(2, "0,3,4")]
    public void A_receiver_that_is_told_the_channel_loses_nothing_to_its_changes_or_to_the_pilots_places(int users, string pilots)
    {
        Scenario steady = Told with { Users = users, BlockLengths = [9], Blocks = 3000 };
        Scenario changing = steady with { Channel = new Own(random => random.NextComplexNormal()) };
        SweepRow[] rows = [steady.Run()[0], (changing with { PilotSlots = PilotPattern.Parse(pilots) }).Run()[0]];
        Sampling.AssertNear(rows[0].SymbolErrorRate, rows[1].SymbolErrorRate);
        Sampling.AssertNear(rows[0].MutualInformation, rows[1].MutualInformation);
        Assert.InRange((changing with { Detectors = ["ls"] }).Run()[0].SymbolErrorRate.Value, 0.7, 0.8);
    }

    [Fact]
    public void A_strong_interferer_costs_a_receiver_that_knows_it_one_antenna()
    {
        Scenario jammed = Told with { InterfererDb = 40, Blocks = 5000 };
        Scenario smaller = jammed with { Antennas = [3], InterfererDb = null };
        Sampling.AssertNear(smaller.Run()[0].BitErrorRate, jammed.Run()[0].BitErrorRate);
        Assert.InRange((jammed with { Detectors = ["ml"] }).Run()[0].SymbolErrorRate.Value, 0.6, 0.8);
    }

    [Fact]
    public void A_detector_that_learns_the_noise_receives_through_an_interferer()
    {
        Scenario clean = Sampling.Small with { Antennas = [32], BlockLengths = [12], SnrsDb = [-5], FullArray = true };
        Scenario jammed = clean with { InterfererDb = 15, EstimateNoise = true };
        Assert.InRange(jammed.Run()[0].SymbolErrorRate.Value / clean.Run()[0].SymbolErrorRate.Value, 0.9, 1.5);
    }

    [Fact]
    public void A_faulty_model_is_named()
    {
        Assert.Contains("antenna 0, symbol 0", Fault(new Own(_ => double.NaN)));
        Assert.Contains("description", Fault(new Own(_ => 1, "=a,b")));

        static string Fault(ChannelModel model) =>
            Assert.Throws<InvalidInputException>(() => (Told with { Channel = model }).Run()).Message;
    }

    private sealed class Own(Func<BlockRandom, Complex> gain, string description = "own") : ChannelModel
    {
        public override string Description => description;

        public override void Draw(BlockRandom random, ChannelGrid gains)
        {
            for (int at = 0; at < gains.Antennas * gains.Symbols; at++)
                gains[at / gains.Symbols, at % gains.Symbols, 0] = gain(random);
        }
    }
}
