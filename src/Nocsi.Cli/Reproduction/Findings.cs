using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The rows of all the experiments, and the figures that the paper quotes from such curves.</summary>
internal sealed class Findings(ILookup<Study, SweepRow> rows)
{
    /// <summary>The symbol error rate at which the paper compares detectors.</summary>
    public const double QuotedRate = 1e-2;

    public IEnumerable<SweepRow> All => rows.SelectMany(study => study);

    public IEnumerable<SweepRow> this[Study study] => rows[study];

    public static Estimate NodesPerLayer(SweepRow row)
    {
        (double mean, double low, double high) = row.Nodes;
        int layers = row.BlockLength - 1;
        return new Estimate(mean / layers, low / layers, high / layers);
    }

    public IEnumerable<int> Antennas(Study study) => rows[study].Select(row => row.Antennas).Distinct();

    public IEnumerable<SweepRow> Curve(Study study, int antennas, string detector) =>
        rows[study].Where(row => row.Antennas == antennas && row.Detector == detector);

    /// <summary>The SNR at which a curve falls through <see cref="QuotedRate"/>, or NaN where it does not.</summary>
    public Estimate SnrNeeded(Study study, int antennas, string detector)
    {
        (double Snr, Estimate Rate)[] curve =
            [.. Curve(study, antennas, detector).Select(row => (row.SnrDb, row.SymbolErrorRate))];
        return new Estimate(Crossing(rate => rate.Value), Crossing(rate => rate.Low), Crossing(rate => rate.High));

        // Between two points the logarithm of the rate is taken to be a straight line.
        double Crossing(Func<Estimate, double> part) =>
        (
            from pair in curve.Zip(curve.Skip(1))
            let before = part(pair.First.Rate) / QuotedRate
            let after = part(pair.Second.Rate) / QuotedRate
            where before >= 1 && after is < 1 and > 0
            select pair.First.Snr + (pair.Second.Snr - pair.First.Snr) * Math.Log(before) / Math.Log(before / after)
        ).FirstOrDefault(double.NaN);
    }

    /// <summary>How much less SNR one detector needs than another, in dB.</summary>
    public Estimate Gain(Study study, int antennas, string detector, string over)
    {
        (Estimate own, Estimate other) = (SnrNeeded(study, antennas, detector), SnrNeeded(study, antennas, over));
        double gain = other.Value - own.Value, reach = double.Hypot(own.High - own.Low, other.High - other.Low) / 2;
        return new Estimate(gain, gain - reach, gain + reach);
    }
}
