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
    [InlineData(128, 2)]
    [InlineData(512, 5)]
    public void Many_users_fitted_one_at_a_time_end_where_a_fit_of_all_together_does(int width, int antennas)
    {
        FadingLink link = Link with
        {
            Antennas = antennas,
            Subcarriers = 72,
            SnrDb = 5,
            Constellations = [.. Enumerable.Repeat(Constellation.Qpsk, 8)],
        };
        FadingSlot slot = link.Draw(link.Layout(), seed: 4);
        GridReceiver receiver =
            GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint, detailed: true, (VectorWidth)width);

        receiver.Start(slot.Samples, link.Truth);
        for (int user = 0; user < 8; user++)
            slot.Bits(user).Select(bit => 60f * bit - 30).ToArray().CopyTo(receiver.Priors(user));
        receiver.Refine(slot.Samples);

        Complex Sent(int user, int at) =>
            slot.Sent[user * link.Elements + at] is >= 0 and var index
                ? Constellation.Qpsk.Points[index]
                : slot.Layout.Users[user].Pilots[at];
        AssertChannel(link, slot, receiver, Sent, leaveOut: true);
    }

    /// <summary>The max-log LLRs of QPSK are exact, and what is told leaves no statistics to settle.</summary>
    [Theory]
    [InlineData(GridMethod.Lmmse, 128, 1, 3, false)]
    [InlineData(GridMethod.Lmmse, 256, 5, 9, true)]
    [InlineData(GridMethod.Lmmse, 512, 3, 6, false)]
    [InlineData(GridMethod.Ls, 128, 4, 5, true)]
    [InlineData(GridMethod.Ls, 256, 1, 1, false)]
    [InlineData(GridMethod.Ls, 512, 3, 4, false)]
    public void The_quick_pass_gives_the_llrs_of_the_plain_one(
        GridMethod method, int width, int users, int antennas, bool coloured)
    {
        FadingLink link = Link with
        {
            Antennas = antennas,
            Subcarriers = 333,
            SnrDb = 0,
            Constellations = [.. Enumerable.Range(0, users).Select(user => user == 2 ? Constellation.Psk8 : Constellation.Qpsk)],
        };
        GridLayout layout = WithRaggedEdges(link.Layout());
        FadingSlot slot = link.Draw(layout, seed: 5);
        Complex[] noise = [.. Enumerable.Range(0, antennas * antennas).Select(
            at => at % (antennas + 1) == 0 ? new Complex(at / antennas % 3 == 1 ? 30 : 1, 0) : 0.3)];
        GridKnowledge told = link.Truth with { NoiseCovariance = coloured ? noise : default };
        GridReceiver receiver = GridReceiver.Create(layout, antennas, method, width: (VectorWidth)width);
        float[] Llr(bool mayBeQuick)
        {
            receiver.Start(slot.Samples, told, default, mayBeQuick);
            return [.. Enumerable.Range(0, users).SelectMany(user => receiver.Llr(user).ToArray())];
        }

        float[] quick = Llr(mayBeQuick: true), plain = Llr(mayBeQuick: false);

        Assert.InRange(slot.Information(receiver), 0.1, 1);
        Assert.InRange(quick.Zip(plain).Max(pair => Math.Abs(pair.First - pair.Second)), 0, 2e-3);
    }

    [Theory]
    [InlineData(128, 1)]
    [InlineData(256, 2)]
    [InlineData(512, 4)]
    public void Ls_draws_straight_lines_between_the_despread_pilots(int width, int users)
    {
        FadingLink link =
            Link with { Subcarriers = 240, SnrDb = 60, Constellations = [.. Enumerable.Repeat(Constellation.Qpsk, users)] };
        FadingSlot slot = link.Draw(link.Layout(), seed: 6);
        GridReceiver receiver =
            GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Ls, detailed: true, (VectorWidth)width);
        var actual = new Complex32[slot.Channel.Length];

        receiver.Start(slot.Samples, link.Truth);
        receiver.WriteChannel(actual);

        static Complex Between((double Place, Complex Value)[] points, double place)
        {
            int high = Math.Clamp(points.Count(point => point.Place <= place), 1, points.Length - 1);
            double weight = Math.Clamp((place - points[high - 1].Place) / (points[high].Place - points[high - 1].Place), 0, 1);
            return points[high - 1].Value * (1 - weight) + points[high].Value * weight;
        }

        for (int row = 0; row < users * link.Antennas; row++)
        {
            (int user, int antenna) = Math.DivRem(row, link.Antennas);
            Complex Ratio(int at) => (Complex)slot.Received[antenna * link.Elements + at] / slot.Layout.Users[user].Pilots[at];
            (double, Complex)[] Line(int symbol) =>
            [
                .. Enumerable.Range(0, link.Subcarriers).Where(at => at % 2 == user % 2).Chunk((users + 1) / 2).Select(code =>
                    (code.Average(),
                        code.Aggregate(Complex.Zero, (sum, at) => sum + Ratio(symbol * link.Subcarriers + at)) / code.Length)),
            ];
            (double, Complex)[][] lines = [.. link.PilotSymbols.Select(Line)];
            for (int at = 0; at < link.Elements; at++)
            {
                (int symbol, int subcarrier) = Math.DivRem(at, link.Subcarriers);
                Complex expected =
                    Between([.. link.PilotSymbols.Zip(lines, (place, line) => (place, Between(line, subcarrier)))], symbol);
                Assert.InRange((expected - actual[row * link.Elements + at]).Magnitude, 0, 1e-4);
            }
        }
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

    /// <summary>
    /// The last user leaves out the first third, and the first sends data between its pilots in the last third.
    /// </summary>
    private static GridLayout WithRaggedEdges(GridLayout layout)
    {
        int Third(int at) => 3 * (at % layout.Subcarriers) / layout.Subcarriers;
        GridUser[] users = [.. layout.Users];
        users[0] = new GridUser(
            users[0].Constellation, users[0].Pilots,
            [.. users[0].Data.Select((isData, at) => isData || (Third(at) == 2 && !users[0].HasPilot(at)))]);
        users[^1] = new GridUser(
            users[^1].Constellation, [.. users[^1].Pilots.Select((pilot, at) => Third(at) > 0 ? pilot : default)],
            [.. users[^1].Data.Select((isData, at) => isData && Third(at) > 0)]);
        return new GridLayout(layout.Symbols, layout.Subcarriers, users);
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
