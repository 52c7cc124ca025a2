using System.Numerics;
using Nocsi.Grids;

namespace Nocsi.Tests.Grids;

public class GridDetectorTests
{
    private const int Blocks = 3;

    private static readonly int Trials =
        int.TryParse(Environment.GetEnvironmentVariable("NOCSI_GRID_TRIALS"), out int asked) ? asked : 150;

    private static readonly FadingLink Link = new() { Constellations = [Constellation.Qam16], Subcarriers = 30, SnrDb = 18 };
    private static readonly GridLayout Layout = Link.Layout();
    private static readonly FadingSlot[] Slots = [.. Enumerable.Range(0, Blocks).Select(seed => Link.Draw(Layout, seed))];
    private static readonly Complex[] Samples = [.. Slots.SelectMany(slot => slot.Received).Select(value => (Complex)value)];

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-25, 1)]
    [InlineData(1e25, 1)]
    [InlineData(1, 1e-12)]
    public void Symbols_bits_llrs_and_channel_are_right_at_any_scale(double scale, double symbolScale)
    {
        Constellation points =
            Constellation.FromPoints([.. Constellation.Qam16.Points.ToArray().Select(point => point * symbolScale)]);

        GridResult result = Detect([points], PilotsOf(Layout, symbolScale), [.. Samples.Select(value => value * scale)]);

        int[] sent = [.. Slots.SelectMany(slot => slot.Sent)];
        Assert.Equal(sent, result.Indices.ToArray());
        Assert.Equal(points.Points[sent[0]], result.Symbols[0]);
        int[] bits = [.. sent.Where(index => index >= 0).SelectMany(
            index => Enumerable.Range(1, 4).Select(bit => index >> (4 - bit) & 1))];
        Assert.Equal(bits, result.Bits.ToArray().Select(bit => (int)bit));
        Assert.Equal(bits, result.Llr.ToArray().Select(llr => llr > 0 ? 1 : 0));
        double error = result.Channel.ToArray().Zip(Slots.SelectMany(slot => slot.Channel))
            .Average(pair => Complex.Abs((Complex)pair.First * symbolScale / scale - pair.Second));
        Assert.InRange(error, 0, 0.03);
        Assert.Equal(1, result.NoiseVariance[0] / scale / scale / Link.NoiseVariance, 0.15);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void Users_may_differ_in_constellation_and_threads_change_nothing()
    {
        FadingLink link = Link with { Constellations = [Constellation.Qpsk, Constellation.Qam16] };
        GridLayout layout = link.Layout();
        FadingSlot[] slots = [.. Enumerable.Range(0, Blocks).Select(seed => link.Draw(layout, seed))];
        Complex[] samples = [.. slots.SelectMany(slot => slot.Received).Select(value => (Complex)value)];

        GridResult result = Detect(link.Constellations, PilotsOf(layout), samples);

        Assert.Equal(slots.SelectMany(slot => slot.Sent), result.Indices.ToArray());
        Assert.Equal([slots[0].Sent[0] >> 1, slots[0].Sent[0] & 1, -1, -1], result.Bits[..4].ToArray().Select(bit => (int)bit));
        Assert.Equal(result.Llr, Detect(link.Constellations, PilotsOf(layout), samples, new GridOptions { Threads = 3 }).Llr);
    }

    [Fact]
    public void Each_block_may_have_scattered_pilots_of_its_own()
    {
        var random = new Random(1);
        Complex[] pilots = [.. Slots.SelectMany((slot, block) => slot.Sent.Select(
            index => index >= 0 && random.Next(8 + 4 * block) == 0 ? Constellation.Qam16.Points[index] : 0))];
        bool[] empty = [.. Layout.Users[0].Data.Select(isData => !isData)];

        GridResult result =
            Detect(Link.Constellations, new GridPilots(pilots, Link.Symbols, Link.Subcarriers, empty: empty), Samples);

        Assert.Equal(
            Slots.SelectMany(slot => slot.Sent).Select((index, at) => pilots[at] == 0 ? index : -1), result.Indices.ToArray());
        Assert.Equal(-1, result.Bits[4 * result.DataElements - 1]);
    }

    [Fact]
    public void Priors_decide_where_the_samples_say_nothing()
    {
        GridPilots pilots = PilotsOf(Layout);
        float[] priors = [.. Slots[0].Sent.Where(index => index >= 0)
            .SelectMany(
                index => Enumerable.Range(1, 4).Select(bit => (index >> (4 - bit) & 1) == 1 ? float.PositiveInfinity : -9))];

        GridResult result = Detect(Link.Constellations, pilots, new Complex[Slots[0].Received.Length], priors: priors);

        Assert.Equal(Slots[0].Sent, result.Indices.ToArray());
        Assert.All(result.Llr.ToArray(), llr => Assert.Equal(0, llr, 0.01));
    }

    [Theory]
    [InlineData(GridMethod.Joint)]
    [InlineData(GridMethod.Lmmse)]
    [InlineData(GridMethod.Ls)]
    public void A_dead_antenna_does_no_harm_and_zeros_give_a_warning(GridMethod method)
    {
        var options = new GridOptions { Method = method, Threads = 1 };
        Complex[] oneDead = [.. Samples.Select((value, at) => at / Link.Elements % Link.Antennas == 2 ? 0 : value)];
        Assert.Equal(
            Slots.SelectMany(slot => slot.Sent),
            Detect(Link.Constellations, PilotsOf(Layout), oneDead, options).Indices.ToArray());

        GridResult silence = Detect(Link.Constellations, PilotsOf(Layout), new Complex[Samples.Length], options);

        Assert.All(silence.Llr.ToArray(), llr => Assert.Equal(0, llr, 1e-3));
        Assert.All(silence.Channel.ToArray(), gain => Assert.Equal(0, Complex.Abs(gain)));
        Assert.Equal(FitWarning.Pilots, Assert.Single(silence.Warnings).Code);
    }

    [Fact]
    public void A_wrong_constellation_or_mirrored_samples_get_a_warning()
    {
        Assert.Equal(
            FitWarning.Constellation, Assert.Single(Detect([Constellation.Qpsk], PilotsOf(Layout), Samples).Warnings).Code);
        GridResult mirrored = Detect(Link.Constellations, PilotsOf(Layout), [.. Samples.Select(Complex.Conjugate)]);
        Assert.Equal(FitWarning.Pilots, Assert.Single(mirrored.Warnings).Code);
    }

    [Fact]
    public void Grids_of_any_shape_and_level_give_finite_results()
    {
        var random = new Random(1);
        for (int trial = 0; trial < Trials; trial++)
        {
            (int symbols, int width, int users) =
                (random.Next(1, 20), random.Next(1, trial % 10 == 0 ? 300 : 20), random.Next(1, 4));
            (int antennas, int elements, int sparseness) = (random.Next(1, 6), symbols * width, random.Next(1, 40));
            Complex[] pilots = [.. Enumerable.Range(0, users * elements).Select(
                at => at % elements == 0 || random.Next(sparseness) == 0 ? RandomBlocks.Gaussian(random) : 0)];
            double[] levels =
                [.. Enumerable.Range(0, antennas).Select(_ => random.Next(5) == 0 ? 0 : double.Exp10(random.Next(-12, 12)))];
            Complex[] samples = [.. Enumerable.Range(0, antennas * elements).Select(
                at => levels[at / elements] * (trial % 3 == 0 ? 1 : RandomBlocks.Gaussian(random)))];
            var options = new GridOptions
            {
                Method = (GridMethod)(trial % 7 < 3 ? trial % 7 : 0),
                Known = trial % 4 == 0 ? new() { NoiseVariance = random.Next(2) * double.Exp10(random.Next(-40, 40)) } : null,
            };

            GridResult result =
                new GridDetector([Constellation.Standard[trial % 6]], new GridPilots(pilots, symbols, width, users), options)
                .Detect(samples, antennas, cancellationToken: TestContext.Current.CancellationToken);

            bool finite =
                result.Llr.ToArray().All(float.IsFinite) && result.Channel.ToArray().All(gain => Complex.IsFinite(gain));
            Assert.True(
                finite && result.Reports.ToArray().All(report => double.IsFinite(report.SnrDb + report.Delay)), $"trial {trial}");
        }
    }

    [Fact]
    public void Bad_input_is_refused_by_name()
    {
        GridPilots pilots = PilotsOf(Layout);
        Complex[] With(Complex value) => [.. Samples.Select((old, at) => at == (9 * 14 + 5) * 30 + 7 ? value : old)];
        void Refused(string words, Action action) =>
            Assert.Contains(words, Assert.Throws<InvalidInputException>(action).Message, StringComparison.Ordinal);
        void Told(GridKnowledge known) => Detect(Link.Constellations, pilots, Samples, new GridOptions { Known = known });

        Refused("Block 1 ", () => Detect(Link.Constellations, pilots, With(double.NaN)));
        Refused(
            "antenna 1, symbol 5, subcarrier 7 (counting from 0) is NaN",
            () => Detect(Link.Constellations, pilots, With(double.NaN)));
        Refused("is infinite", () => Detect(Link.Constellations, pilots, With(double.NegativeInfinity)));
        Refused("1e30", () => Detect(Link.Constellations, pilots, With(1e100)));
        Refused("no whole grids", () => Detect(Link.Constellations, pilots, Samples[1..]));
        Refused("priors for", () => Detect(Link.Constellations, pilots, Samples, priors: [1]));
        Refused("differ in size", () => Detect(Link.Constellations, PilotsOf(Layout, 1e-9), Samples));
        Refused("no pilot for user 1", () => _ = new GridPilots([1, 0, 0, 0], 1, 2, users: 2));
        Refused("subcarrier 1 that is NaN", () => _ = new GridPilots([1, double.NaN], 1, 2));
        Refused("also marked empty", () => _ = new GridPilots([1, 0], 1, 2, empty: [true, false]));
        Refused("not in Hz", () => Told(new GridKnowledge { Doppler = 100 }));
        Refused("not in dB", () => Told(new GridKnowledge { DelayProfile = [new(0, -3)] }));
        Refused("Give 8 x 8", () => Told(new GridKnowledge { NoiseCovariance = new Complex[4] }));
        Refused("cycles per subcarrier", () => Told(new GridKnowledge { DelayProfile = [new(0, 1), new(300, 1)] }));
        Refused("cycles per subcarrier", () => Told(new GridKnowledge { Delays = [300] }));
        Refused("cycles per symbol", () => Told(new GridKnowledge { FrequencyOffsets = [-250] }));
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(2.6e-6 * 30e3, 1e-6 * 30e3, 0)]
    [InlineData(2.6e-6, 0, 1)]
    [InlineData(0.48, 0, 1)]
    [InlineData(0, -1e-6, 1)]
    public void Told_delays_in_another_unit_get_a_warning_that_names_the_unit(double lastTap, double delay, int expected)
    {
        var known = new GridKnowledge { DelayProfile = [new(0, 1), new(lastTap, 0.5)], Delays = [delay] };

        GridResult result = Detect(Link.Constellations, PilotsOf(Layout), Samples, new GridOptions { Known = known });

        FitWarning[] warnings = [.. result.Warnings.Where(warning => warning.Code == "unit")];
        Assert.Equal(expected, warnings.Length);
        Assert.All(warnings, warning => Assert.Contains("cycles per subcarrier", warning.Message, StringComparison.Ordinal));
    }

    private static GridPilots PilotsOf(GridLayout layout, double scale = 1) => new(
        [.. layout.Users.SelectMany(user => user.Pilots).Select(pilot => (Complex)pilot * scale)], layout.Symbols,
        layout.Subcarriers, layout.Users.Length,
        [.. Enumerable.Range(0, layout.Elements).Select(at => !layout.Users.Any(user => user.HasPilot(at) || user.Data[at]))]);

    private static GridResult Detect(
        Constellation[] constellations, GridPilots pilots, Complex[] samples, GridOptions? options = null,
        float[]? priors = null) =>
        new GridDetector(constellations, pilots, options ?? new GridOptions { Threads = 1 })
            .Detect(samples, Link.Antennas, priors, cancellationToken: TestContext.Current.CancellationToken);
}
