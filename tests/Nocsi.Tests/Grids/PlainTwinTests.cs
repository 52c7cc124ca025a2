using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Grids;
using Nocsi.Kernels;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Nocsi.Tests.Grids;

/// <summary>Receivers that are told the statistics, against the textbook's dense formulas in double precision.</summary>
public class PlainTwinTests
{
    private static readonly FadingLink Link = new()
    {
        Antennas = 3,
        Symbols = 6,
        Subcarriers = 20,
        PilotSymbols = [1, 4],
        SnrDb = 12,
        Doppler = 0.02,
        Delay = 0.03,
        FrequencyOffset = 0.01,
    };

    [Theory]
    [InlineData(128, 1)]
    [InlineData(256, 3)]
    [InlineData(512, 4)]
    public void Lmmse_gives_the_conditional_mean_of_the_channel(int width, int users)
    {
        FadingLink link = Link with { Constellations = [.. Enumerable.Repeat(Constellation.Qpsk, users)], PowerStepDb = 2 };
        FadingSlot slot = link.Draw(link.Layout(), seed: 1);
        GridReceiver receiver =
            GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Lmmse, detailed: true, (VectorWidth)width);

        receiver.Start(slot.Samples, link.Truth);

        AssertChannel(link, slot, receiver, (user, at) => slot.Layout.Users[user].Pilots[at], leaveOut: false);
    }

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void With_all_symbols_known_each_element_has_the_estimate_from_all_others(int width)
    {
        FadingLink link = Link with { Constellations = [Constellation.Qam16] };
        FadingSlot slot = link.Draw(link.Layout(), seed: 2);
        GridReceiver receiver =
            GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint, detailed: true, (VectorWidth)width);

        receiver.Start(slot.Samples, link.Truth);
        slot.Bits(0).Select(bit => 60f * bit - 30).ToArray().CopyTo(receiver.Priors(0));
        receiver.Refine(slot.Samples);

        Complex Sent(int user, int at) =>
            slot.Sent[at] < 0 ? slot.Layout.Users[user].Pilots[at] : Constellation.Qam16.Points[slot.Sent[at]];
        AssertChannel(link, slot, receiver, Sent, leaveOut: true);
    }

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void Perfect_csi_gives_the_llrs_of_an_mmse_equaliser_in_coloured_noise(int width)
    {
        FadingLink link = Link with { Constellations = [Constellation.Qpsk, Constellation.Qpsk], SnrDb = 0, Subcarriers = 150 };
        FadingSlot slot = link.Draw(link.Layout(), seed: 3);
        var random = new Random(3);
        Matrix<Complex> root = Matrix<Complex>.Build.Dense(3, 5, (_, _) => RandomBlocks.Gaussian(random));
        Matrix<Complex> noise = root.ConjugateTransposeAndMultiply(root);
        GridReceiver receiver = GridReceiver.Create(slot.Layout, 3, GridMethod.PerfectCsi, width: (VectorWidth)width);

        receiver.Start(slot.Samples, new GridKnowledge { NoiseCovariance = noise.ToRowMajorArray() }, slot.Channel);

        int[] data = [.. Enumerable.Range(0, link.Elements).Where(at => slot.Sent[at] >= 0)];
        foreach ((int index, int at) in data.Index())
        {
            Column Of(Complex32[] values, int user) =>
                Column.Build.Dense(3, antenna => values[(3 * user + antenna) * link.Elements + at]);
            Matrix<Complex> others = noise + Of(slot.Channel, 0).OuterProduct(Of(slot.Channel, 0).Conjugate());
            Complex expected = -2 * Math.Sqrt(2) * Of(slot.Channel, 1).ConjugateDotProduct(others.Solve(Of(slot.Received, 0)));
            Assert.Equal(expected.Real, receiver.Llr(1)[index], 2e-3);
            Assert.Equal(expected.Imaginary, receiver.Llr(1)[data.Length + index], 2e-3);
        }
    }

    /// <summary>The receiver drops weak columns, so it may differ by a small part of the estimate's own error.</summary>
    private static void AssertChannel(
        FadingLink link, FadingSlot slot, GridReceiver receiver, Func<int, int, Complex> sent, bool leaveOut)
    {
        int count = link.Elements, users = slot.Layout.Users.Length;
        Matrix<Complex> prior = Matrix<Complex>.Build.Dense(count, count, (row, column) => Correlation(
            link, row / link.Subcarriers - column / link.Subcarriers, row % link.Subcarriers - column % link.Subcarriers));
        Matrix<Complex>[] symbols =
            [.. Enumerable.Range(0, users).Select(user => Matrix<Complex>.Build.Diagonal(count, count, at => sent(user, at)))];
        Matrix<Complex>[] cross = [.. symbols.Select((own, user) => prior * own.Conjugate() * link.Truth.Powers![user])];
        Matrix<Complex> precision = symbols.Zip(cross).Aggregate(
            Matrix<Complex>.Build.DenseIdentity(count) * link.NoiseVariance, (sum, pair) =>
                sum + pair.First * pair.Second).Inverse();
        var actual = new Complex32[slot.Channel.Length];
        receiver.WriteChannel(actual);

        (double difference, double error) = (0, 0);
        for (int row = 0; row < users * link.Antennas; row++)
        {
            Column weights = precision * Column.Build.Dense(count, at => slot.Received[row % link.Antennas * count + at]);
            for (int at = 0; at < count; at++)
            {
                Column used = leaveOut ? weights - precision.Column(at) * (weights[at] / precision[at, at]) : weights;
                Complex expected = cross[row / link.Antennas].Row(at) * used;
                difference += (expected - actual[row * count + at]).Energy();
                error += (expected - slot.Channel[row * count + at]).Energy();
            }
        }

        Assert.InRange(difference, 0, 0.03 * error);
    }

    private static Complex Correlation(FadingLink link, int symbols, int subcarriers) =>
        MathNet.Numerics.SpecialFunctions.BesselJ(0, Math.Tau * link.Doppler * Math.Abs(symbols)) * link.Profile.Aggregate(
            Complex.Zero, (sum, tap) =>
            sum + Complex.FromPolarCoordinates(
                tap.Power, Math.Tau * (link.FrequencyOffset * symbols - (link.Delay + tap.Delay) * subcarriers)));
}
