using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>How well a constellation explains some symbols.</summary>
/// <param name="LogLikelihood">The mean over the symbols, less that of a Gaussian cloud of their size.</param>
/// <param name="Excess">The scatter around the points over the noise that the training showed.</param>
internal readonly record struct CloudFit(double LogLikelihood, double Excess);

/// <summary>
/// A sample of a burst's data symbols, combined with the training's channel and turned back by the first track. No decision has
/// shaped it where there are pilot tones, so every constellation gets a fair trial.
/// </summary>
internal sealed class SymbolCloud
{
    private const int MaxSymbols = 384;
    private const int Iterations = 3;

    // The distortion of a fair radio, -27 dB, and the share of symbols that clicks and clipping may throw anywhere.
    private const double Distortion = 0.002;
    private const double Outliers = 0.02;

    private readonly (Complex Value, double Noise)[] symbols;
    private readonly double energy;

    /// <param name="data">The data subcarriers, before their channels are refitted.</param>
    /// <param name="tracker">The first track.</param>
    /// <param name="burst">The burst.</param>
    /// <param name="payload">The payload symbols to draw from.</param>
    /// <param name="energy">The mean energy that the points should have.</param>
    public SymbolCloud(Subcarrier[] data, DriftTracker tracker, BurstSymbols burst, (int First, int Count) payload, double energy)
    {
        // A subcarrier in a deep fade shows nothing.
        (Subcarrier Subcarrier, int User)[] rows =
        [
            .. data.SelectMany(subcarrier => Enumerable.Range(0, burst.Users).Select(user => (subcarrier, user)))
                .Where(row => row.subcarrier.Variance(row.user) < energy / 2 && burst.Users <= burst.Antennas),
        ];
        long all = (long)rows.Length * payload.Count, count = Math.Min(all, MaxSymbols);
        symbols = new (Complex, double)[count];
        for (int at = 0; at < count; at++)
        {
            // Both the rows and the symbols are spread evenly.
            (Subcarrier subcarrier, int user) = rows[rows.Length > count ? at * rows.Length / count : at % rows.Length];
            int symbol = payload.First + (int)(at * payload.Count / count);
            Complex turn = tracker.Turn(subcarrier, user, burst.TrainingSlots + symbol);
            symbols[at] = (subcarrier.Combined(user, symbol) * turn.Conjugate(), subcarrier.Variance(user) + Distortion * energy);
        }

        Noise = Vectors.Median(symbols.Select(symbol => symbol.Noise));
        this.energy =
            count == 0 ? energy : Math.Max(symbols.Average(symbol => symbol.Value.Energy() - symbol.Noise), energy / 1e6);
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
