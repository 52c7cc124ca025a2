using System.Numerics;

namespace Nocsi.Tests.Modulation;

public sealed class ConstellationTests
{
    [Theory]
    [InlineData("qpsk", 2)]
    [InlineData("16qam", 10)]
    [InlineData("64qam", 42)]
    [InlineData("256qam", 170)]
    public void Square_qam_has_the_labels_of_TS_38_211(string name, double energy)
    {
        Constellation constellation = Constellation.Parse(name);
        for (int index = 0; index < constellation.Points.Length; index++)
        {
            int[] s =
                [.. Convert.ToString(index, 2).PadLeft(constellation.BitsPerSymbol, '0').Select(bit => bit == '0' ? 1 : -1)];
            int Axis(int k) => s.Length switch
            {
                2 => s[k],
                4 => s[k] * (2 - s[k + 2]),
                6 => s[k] * (4 - s[k + 2] * (2 - s[k + 4])),
                _ => s[k] * (8 - s[k + 2] * (4 - s[k + 4] * (2 - s[k + 6]))),
            };
            Assert.Equal(0, (constellation.Points[index] - new Complex(Axis(0), Axis(1)) / Math.Sqrt(energy)).Magnitude, 1e-15);
        }

        int side = (int)Math.Sqrt(constellation.Points.Length);
        Assert.Equal(0, (constellation.Corner - new Complex(side - 1, side - 1) / Math.Sqrt(energy)).Magnitude, 1e-15);
        Assert.Equal((4, side), (constellation.Geometry.ExactTurns, constellation.Geometry.GridSide));
    }

    [Fact]
    public void Psk_is_gray_labelled_from_plus_one()
    {
        Assert.Equal([1, -1], Constellation.Bpsk.Points.ToArray());
        IEnumerable<Complex> ring = Enumerable.Range(0, 8).Select(k => Complex.FromPolarCoordinates(1, k * Math.PI / 4));
        Assert.Equal([0, 1, 3, 2, 6, 7, 5, 4], ring.Select(Constellation.Psk8.Nearest));
        Assert.Equal((Complex.One, Complex.One), (Constellation.Bpsk.Corner, Constellation.Psk8.Corner));
        Assert.Equal((2, 8), (Constellation.Bpsk.Geometry.Turns.Length, Constellation.Psk8.Geometry.Turns.Length));
    }

    [Theory]
    [InlineData("16-QAM", "16qam")]
    [InlineData("QAM16", "16qam")]
    [InlineData("8-PSK", "8psk")]
    [InlineData("QPSK", "qpsk")]
    public void Names_ignore_case_and_hyphens(string typed, string name) => Assert.Equal(name, Constellation.Parse(typed).Name);

    [Fact]
    public void Nearest_is_the_nearest()
    {
        var random = new Random(1);
        foreach (Constellation constellation in Constellation.Standard)
        {
            for (int trial = 0; trial < 200; trial++)
            {
                Complex value = RandomBlocks.Gaussian(random);
                Complex expected = constellation.Points.ToArray().MinBy(point => (point - value).Magnitude);
                Assert.Equal(expected, constellation.Points[constellation.Nearest(value)]);
            }
        }
    }

    [Fact]
    public void Free_points_are_used_as_given()
    {
        Constellation constellation = Constellation.FromPoints([0, 5, new Complex(1, 2)]);
        Assert.Equal([0, 5, new Complex(1, 2)], constellation.Points.ToArray());
        Assert.Equal((2, (Complex)5), (constellation.BitsPerSymbol, constellation.Corner));
    }

    [Fact]
    public void Bad_names_and_point_sets_are_refused()
    {
        Assert.Contains("256qam", Assert.Throws<InvalidInputException>(() => Constellation.Parse("32qam")).Message);
        Assert.Contains("1 points", Refusal([1]));
        Assert.Contains("limit of 256", Refusal([.. Enumerable.Range(0, 257).Select(k => (Complex)k)]));
        Assert.Contains("0 and 2 are equal", Refusal([1, 2, 1]));
        Assert.Contains("NaN", Refusal([1, double.NaN]));

        static string Refusal(Complex[] points) =>
            Assert.Throws<InvalidInputException>(() => Constellation.FromPoints(points)).Message;
    }
}
