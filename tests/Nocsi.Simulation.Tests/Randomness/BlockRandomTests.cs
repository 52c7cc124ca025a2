using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.Distributions;

namespace Nocsi.Simulation.Tests;

public class BlockRandomTests
{
    [Theory]
    [InlineData(0ul, 0u, 0u, 0x6b200159u, 0x99ba4efeu)]
    [InlineData(ulong.MaxValue, uint.MaxValue, uint.MaxValue, 0x1cb996fcu, 0xbb002be7u)]
    [InlineData(0x03707344_13198a2eul, 0x243f6a88u, 0x85a308d3u, 0xc4923a9cu, 0x483df7a0u)]
    public void Threefry_gives_its_published_answers(
        ulong key, uint first, uint second, uint expectedFirst, uint expectedSecond) =>
        Assert.Equal((expectedFirst, expectedSecond), Scramble(key, first, second));

    // The plain version knows no vector width, so this also shows that the numbers do not depend on it.
    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    [InlineData(129)]
    [InlineData(1000)]
    public void Normal_numbers_match_a_plain_Box_Muller_transform(int count)
    {
        var random = new BlockRandom();
        random.Start(42);
        var values = new Complex32[count];
        random.FillNormal(values, deviation: 3);

        ReadOnlySpan<float> parts = MemoryMarshal.Cast<Complex32, float>(values);
        for (int at = 0; at < parts.Length; at++)
        {
            (uint radius, uint angle) = Scramble(42, (uint)(at / 32 * 16 + at % 16), 0);
            Complex pair = Complex.FromPolarCoordinates(
                Math.Sqrt(-Math.Log(((radius >> 1) + 0.5) / (1L << 31))), ((int)angle >> 2) * Math.PI / (1L << 31));
            bool takesSine = (at % 32 >= 16) != ((angle & 2) != 0);
            Assert.Equal(((angle & 1) == 0 ? 3 : -3) * (takesSine ? pair.Imaginary : pair.Real), parts[at], 2e-5);
        }
    }

    [Fact]
    public void Extreme_bits_give_finite_numbers()
    {
        BoxMuller.Transform(Vector<uint>.Zero, Vector<uint>.Zero, out Vector<float> largest, out _);
        BoxMuller.Transform(Vector<uint>.AllBitsSet, Vector<uint>.Zero, out Vector<float> least, out _);
        Assert.Equal(Math.Sqrt(32 * Math.Log(2)), largest[0], 1e-5);
        Assert.Equal(0, least[0], 1e-4);
    }

    [Fact]
    public void Complex_numbers_are_circular_and_normal()
    {
        Complex32[][] blocks = Sampling.Draws(4000, random =>
        {
            var values = new Complex32[50];
            random.FillNormal(values, 1);
            return values;
        });
        Complex[] draws = [.. blocks.SelectMany(block => block).Select(value => (Complex)value)];
        Sampling.AssertDistribution(draws.Select(value => value.Magnitude), radius => 1 - Math.Exp(-radius * radius));
        Sampling.AssertDistribution(draws.Select(value => value.Phase), phase => phase / Math.Tau + 0.5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(30)]
    [InlineData(8191)]
    public void Energies_follow_the_gamma_law(int terms) =>
        Sampling.AssertDistribution(
            Sampling.Draws(20_000, random => random.NextEnergy(terms)), energy => Gamma.CDF(terms, 1, energy));

    private static (uint, uint) Scramble(ulong key, uint first, uint second)
    {
        Vector<uint> x = new(first), y = new(second);
        new Threefry(key).Scramble(ref x, ref y);
        return (x[0], y[0]);
    }
}
