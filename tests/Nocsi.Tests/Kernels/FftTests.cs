using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Tests.Kernels;

public class FftTests
{
    [Theory]
    [InlineData(8)]
    [InlineData(13)]
    [InlineData(64)]
    [InlineData(90)]
    [InlineData(384)]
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
}
