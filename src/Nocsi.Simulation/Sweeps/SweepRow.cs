namespace Nocsi.Simulation;

/// <summary>What one detector did at one point. Rates count the data slots of all users.</summary>
public sealed class SweepRow
{
    internal SweepRow(ScenarioRecord scenario, PointCounts counts) =>
        (Scenario, Detector, Point, Tally) = (scenario, counts.Detector, counts.Point, counts.Tally);

    /// <summary>The detector's name.</summary>
    public string Detector { get; }

    /// <summary>The size of the array.</summary>
    public int Antennas => Point.Antennas;

    /// <summary>The slots in a block.</summary>
    public int BlockLength => Point.BlockLength;

    /// <summary>The SNR per receive antenna and user, in dB.</summary>
    public double SnrDb => Point.SnrDb;

    /// <summary>The blocks simulated.</summary>
    public long Blocks => Tally.Blocks;

    /// <summary>The share of symbols that are wrong.</summary>
    public Estimate SymbolErrorRate => Intervals.OfRate(Tally.SymbolErrors, Scenario.SymbolsPerBlock(Point));

    /// <summary>The share of bits that are wrong.</summary>
    public Estimate BitErrorRate => Intervals.OfRate(Tally.BitErrors, Scenario.SymbolsPerBlock(Point) * Scenario.BitsPerSymbol);

    /// <summary>The share of blocks with any wrong symbol.</summary>
    public Estimate BlockErrorRate => Intervals.OfRate(new Moments(Blocks, Tally.BlockErrors, Tally.BlockErrors), perBlock: 1);

    internal ScenarioRecord Scenario { get; }

    internal SweepPoint Point { get; }

    internal Tally Tally { get; }

    internal Estimate Nodes => Intervals.OfMean(Tally.Nodes, unit: 1).GetValueOrDefault();

    /// <summary><c>E|estimate - h|^2 / E|h|^2</c>.</summary>
    internal Estimate? ChannelError =>
        Intervals.OfMean(Tally.ChannelError, Moments.FractionUnit) is { } mean && Tally.ChannelErrorScale(SnrDb) is var scale
            ? new Estimate(scale * mean.Value, scale * mean.Low, scale * mean.High)
            : null;

    internal Estimate? BeamformingGain => Intervals.OfMean(Tally.BeamformingGain, Moments.FractionUnit, most: 1);

    internal Estimate? MutualInformation =>
        Intervals.OfMean(Tally.Information, Moments.FractionUnit, least: double.MinValue, most: 1);

    /// <summary>Whether the detector sets out to prove its blocks, so that an unproven one is news.</summary>
    internal bool IsExact => Detector is "ml" or "sphere" or "tsa" or "exhaustive";

    internal bool IsBaseline => Detector is "ls" or "ls-iterative" or "mmse" or "mmse-iterative";
}
