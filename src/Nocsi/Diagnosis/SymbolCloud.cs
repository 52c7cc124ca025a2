using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>How well a constellation explains some symbols.</summary>
/// <param name="LogLikelihood">The mean over the symbols, less that of a Gaussian cloud of their size.</param>
/// <param name="Excess">The scatter around the points over the noise that the pilots showed.</param>
internal readonly record struct CloudFit(double LogLikelihood, double Excess);

/// <summary>
/// A sample of equalised data symbols. No decision should have shaped it, so that every constellation gets a fair trial.
/// </summary>
internal sealed class SymbolCloud
{
    /// <summary>So many symbols tell the standard constellations apart.</summary>
    public const int MaxSymbols = 384;

    private const int Iterations = 3;

    // The distortion of a fair radio, -27 dB, and the share of symbols that clicks and clipping may throw anywhere.
    private const double Distortion = 0.002;
    private const double Outliers = 0.02;

    private readonly (Complex Value, double Noise)[] symbols;
    private readonly double energy;

    /// <param name="drawn">The symbols, each with the variance of its noise.</param>
    /// <param name="energy">The mean energy that the points should have.</param>
    public SymbolCloud(IEnumerable<(Complex Value, double Noise)> drawn, double energy)
    {
        symbols = [.. drawn.Select(symbol => (symbol.Value, symbol.Noise + Distortion * energy))];
        Noise = symbols.Select(symbol => symbol.Noise).Order().ElementAtOrDefault(Count / 2);
        this.energy =
            Count == 0 ? energy : Math.Max(symbols.Average(symbol => symbol.Value.Energy() - symbol.Noise), energy / 1e6);
    }

    public int Count => symbols.Length;

    /// <summary>The noise variance of a typical symbol.</summary>
    public double Noise { get; }

    /// <summary>The factor that gives a constellation the symbols' mean energy.</summary>
    public double ScaleOf(Constellation constellation) => Math.Sqrt(energy / constellation.Geometry.MeanEnergy);

    /// <summary>Fits the scatter around a constellation's scaled points, by expectation maximisation.</summary>
    public CloudFit Fit(Constellation constellation, double scale)
    {
        var fit = new CloudFit(0, Excess: 1);
        for (int iteration = 0; iteration <= Iterations && Count > 0; iteration++)
        {
            (double logLikelihood, double scatter, double inliers) = (0, 0, 0);
            foreach ((Complex value, double noise) in symbols)
            {
                double variance = fit.Excess * noise, broad = energy + noise, scaled = variance / (scale * scale);
                var decision = SoftDecision.Of(value / scale, scaled, constellation);
                double exponent = Math.Min(value.Energy() / broad - decision.NearestDistance / scaled, 100);
                double ratio =
                    (1 - Outliers) * Math.Exp(exponent) * decision.Rivals / constellation.Points.Length * broad / variance;

                // The first round takes no symbol for an outlier, so that it finds the size of the scatter however large it is.
                double share = iteration == 0 ? 1 : ratio / (ratio + Outliers);
                scatter += share * ((value / scale - decision.Mean).Energy() + decision.Variance) * scale * scale / noise;
                (logLikelihood, inliers) = (logLikelihood + Math.Log(ratio + Outliers), inliers + share);
            }

            fit = new CloudFit(logLikelihood / Count, inliers > 0 ? Math.Max(scatter / inliers, 0.25) : fit.Excess);
        }

        return fit;
    }
}
