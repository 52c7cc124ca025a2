namespace Nocsi.Simulation;

/// <summary>What one detector did at one point. Rates count the data slots of all users.</summary>
public sealed class SweepRow
{
    internal SweepRow(ScenarioRecord scenario, PointCounts counts, bool isFinal) =>
        (Scenario, Detector, Point, Tally, IsFinal) = (scenario, counts.Detector, counts.Point, counts.Tally, isFinal);

    /// <summary>The detector's name.</summary>
    public string Detector { get; }

    /// <summary>The constellation's name, with a digest of the points for one of your own.</summary>
    public string Modulation => Scenario.Modulation;

    /// <summary>The length of a bit label.</summary>
    public int BitsPerSymbol => Scenario.BitsPerSymbol;

    /// <summary>The number of users, or of layers in a 5G slot.</summary>
    public int Users => Scenario.Users;

    /// <summary>The <see cref="ChannelModel.Description"/>.</summary>
    public string Channel => Scenario.Channel;

    /// <summary>The point that pilots carry.</summary>
    public PilotChoice Pilot => Scenario.Pilot;

    /// <summary>The slots that hold pilots, such as <c>0 5 10</c>, or null for the default.</summary>
    public string? PilotSlots => Scenario.PilotSlots;

    /// <inheritdoc cref="Simulation.Scenario.InterfererDb"/>
    public double? InterfererDb => Scenario.InterfererDb;

    /// <inheritdoc cref="Simulation.Scenario.Differential"/>
    public bool IsDifferential => Scenario.Differential;

    /// <summary>The seed.</summary>
    public long Seed => Scenario.Seed;

    /// <summary>Whether the blocks are coded 5G slots.</summary>
    public bool IsPusch => Size.TransportBlocks > 0;

    /// <summary>For 5G slots, the grants in a few words with a digest, as in <c>MCS 5 on 4 PRBs sha256=1a2b3c4d</c>.</summary>
    public string? Grants => Scenario.Pusch;

    /// <summary>The size of the array.</summary>
    public int Antennas => Point.Antennas;

    /// <summary>The slots in a block.</summary>
    public int BlockLength => Point.BlockLength;

    /// <summary>The SNR per receive antenna and user, in dB.</summary>
    public double SnrDb => Point.SnrDb;

    /// <summary>
    /// The same level as <see cref="Simulation.Scenario.EbN0sDb"/> defines it. Null only for a run of your own constellation that
    /// was stored in format 1.
    /// </summary>
    public double? EbN0Db => Size.Ebn0MinusSnrDb is { } offset ? Levels.Round(SnrDb + offset) : null;

    /// <summary>Whether the point has all its blocks.</summary>
    public bool IsFinal { get; }

    /// <summary>The blocks simulated.</summary>
    public long Blocks => Tally.Blocks;

    /// <summary>The wrong symbols. In a 5G slot they are counted before the decoder.</summary>
    public long SymbolErrors => (long)Tally.SymbolErrors.Sum;

    /// <summary>The wrong bits. In a 5G slot they are counted before the decoder.</summary>
    public long BitErrors => (long)Tally.BitErrors.Sum;

    /// <summary>The blocks with any wrong symbol, or in 5G slots the transport blocks lost.</summary>
    public long BlockErrors => Tally.BlockErrors;

    /// <summary>Whether the detector sets out to prove its blocks, so that an unproven one is news.</summary>
    public bool IsExact => DetectorInfo.All.Any(info => info.IsExact && info.Name == Detector);

    /// <summary>The blocks without a proof.</summary>
    public long Unproven => Tally.Unproven;

    /// <summary>The share of symbols that are wrong.</summary>
    public Estimate SymbolErrorRate => Intervals.OfRate(Tally.SymbolErrors, Size.Symbols);

    /// <summary>The share of bits that are wrong.</summary>
    public Estimate BitErrorRate => Intervals.OfRate(Tally.BitErrors, Size.Bits);

    /// <summary>The share of blocks with any wrong symbol, or in 5G slots the share of transport blocks lost.</summary>
    public Estimate BlockErrorRate => IsPusch
        ? Intervals.OfRate(Tally.TransportErrors, Size.TransportBlocks)
        : Intervals.OfRate(new Moments(Blocks, BlockErrors, BlockErrors), perBlock: 1);

    /// <summary>The nodes visited per block.</summary>
    public Estimate Nodes => Intervals.OfMean(Tally.Nodes, unit: 1).GetValueOrDefault();

    /// <summary><c>E|estimate - h|^2 / E|h|^2</c>, or null where the detector gives no estimate.</summary>
    public Estimate? ChannelError =>
        Intervals.OfMean(Tally.ChannelError, Moments.FractionUnit) is { } mean && Tally.ChannelErrorScale(SnrDb) is var scale
            ? new Estimate(scale * mean.Value, scale * mean.Low, scale * mean.High)
            : null;

    /// <summary>The share of the ideal downlink power that the estimate steers to its user, or null without one.</summary>
    public Estimate? BeamformingGain => Intervals.OfMean(Tally.BeamformingGain, Moments.FractionUnit, most: 1);

    /// <summary>The information per bit that the LLRs give a decoder that trusts them, or null without LLRs.</summary>
    public Estimate? MutualInformation =>
        Intervals.OfMean(Tally.Information, Moments.FractionUnit, least: double.MinValue, most: 1);

    internal ScenarioRecord Scenario { get; }

    internal SweepPoint Point { get; }

    internal Tally Tally { get; }

    private BlockSize Size => Scenario.SizeAt(Point);
}
