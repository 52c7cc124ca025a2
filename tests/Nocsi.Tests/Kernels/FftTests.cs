using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Tests.Kernels;

public class FftTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(8)]
    [InlineData(12)]
    [InlineData(13)]
    [InlineData(64)]
    [InlineData(90)]
    [InlineData(300)]
    [InlineData(384)]
    [InlineData(539)]
    [InlineData(896)]
    public void The_transform_is_the_plain_sum_and_the_inverse_undoes_it(int length)
    {
        var random = new Random(length);
        Complex[] signal = [.. Enumerable.Range(0, length).Select(_ => RandomBlocks.Gaussian(random))], values = [.. signal];
        var fft = new Fft(length);

        fft.Forward(values);
        for (int bin = 0; bin < length; bin++)
        {
            Complex sum =
                signal.Select((sample, time) => sample * Complex.FromPolarCoordinates(1, -2 * Math.PI * bin * time / length))
                .Aggregate(Complex.Add);
            Assert.InRange((values[bin] - sum / Math.Sqrt(length)).Magnitude, 0, 1e-10);
        }

        fft.Inverse(values);
        Assert.All(values.Zip(signal), pair => Assert.InRange((pair.First - pair.Second).Magnitude, 0, 1e-12));
    }

    [Theory]
    [InlineData(90)]
    [InlineData(1408)]
    [InlineData(3240)]
    [InlineData(4096)]
    public void Every_vector_width_gives_the_same_bits(int length)
    {
        var random = new Random(length);
        Complex[] signal = [.. Enumerable.Range(0, length).Select(_ => RandomBlocks.Gaussian(random))], narrow = [.. signal];
        new Fft(length, VectorWidth.Bits128).Forward(narrow);

        foreach (VectorWidth width in new[] { VectorWidth.Bits256, VectorWidth.Bits512 })
        {
            Complex[] wide = [.. signal];
            new Fft(length, width).Forward(wide);
            Assert.Equal(narrow, wide);
        }
    }
}
