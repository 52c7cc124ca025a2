using System.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Noise;

namespace Nocsi.Tests.Fit;

public class SignificanceTests
{
    // A rate of 5% shows in few trials.
    private static readonly Significance OneInTwenty = new(1.645);

    [Theory]
    [InlineData(4, 12)]
    [InlineData(30, 500)]
    [InlineData(1000, 1000)]
    public void The_threshold_of_a_ratio_has_the_stated_rate(double freedom, double referenceFreedom)
    {
        double Quantile(double rate) => FisherSnedecor.InvCDF(2 * freedom, 2 * referenceFreedom, 1 - rate);

        Assert.False(Significance.ToModel.Exceeds(Quantile(3e-4), freedom, referenceFreedom));
        Assert.True(Significance.ToModel.Exceeds(Quantile(1e-4), freedom, referenceFreedom));
        Assert.False(Significance.ToWarn.Exceeds(Quantile(5e-6), freedom, referenceFreedom));
        Assert.True(Significance.ToWarn.Exceeds(Quantile(5e-7), freedom, referenceFreedom));
    }

    [Theory]
    [InlineData(2, 200)]
    [InlineData(4, 24)]
    [InlineData(12, 6)]
    [InlineData(12, 60)]
    public void White_noise_seldom_shows_a_direction_and_an_interferer_nearly_always_does(int antennas, int samples)
    {
        (double roy, double john) = Rates(antennas, samples, interference: 0);
        Assert.InRange(roy, 0.005, 0.09);
        Assert.InRange(john, 0.02, 0.09);

        (roy, john) = Rates(antennas, samples, interference: 10 * Math.Sqrt((double)antennas / samples));
        Assert.True(roy > 0.9 && john > 0.9, $"{roy} and {john}");
    }

    private static (double Roy, double John) Rates(int antennas, int samples, double interference)
    {
        const int Trials = 600;
        var normal = new Normal(0, 1, new Random(antennas));
        (int roy, int john) = (0, 0);
        for (int trial = 0; trial < Trials; trial++)
        {
            Matrix<Complex> noise = Matrix<Complex>.Build.Dense(antennas, samples, (antenna, _) =>
                new Complex(normal.Sample(), normal.Sample()) * Math.Sqrt(antenna == 0 ? 1 + interference : 1));
            double[] values = [.. noise.ConjugateTransposeAndMultiply(noise).Evd().EigenValues.Select(value => value.Real)];
            roy +=
                OneInTwenty.StandsClear(values.Max(), (values.Sum() - values.Max()) / (antennas - 1), antennas, samples) ? 1 : 0;
            john += OneInTwenty.IsNotWhite(values.Sum(), values.Sum(value => value * value), antennas, samples) ? 1 : 0;
        }

        return ((double)roy / Trials, (double)john / Trials);
    }
}
