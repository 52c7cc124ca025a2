namespace Nocsi.Ofdm;

/// <summary>What an <see cref="OfdmReceiver"/> has to say about a recording as a whole.</summary>
public sealed class OfdmReport
{
    private readonly BurstCensus census;
    private readonly int dataSlots;

    internal OfdmReport(BurstSettings settings, BurstCensus census, int dataSlots)
    {
        (this.census, this.dataSlots, Quality) = (census, dataSlots, new LinkQuality(settings.Constellation));
        Detector = settings.Options.Detector.Kind ?? DetectorInfo.DefaultFor(settings.Users).Kind;
    }

    /// <summary>The number of bursts that were detected.</summary>
    public int Bursts { get; internal set; }

    /// <summary>The method in use.</summary>
    public DetectorKind Detector { get; }

    /// <summary>The time that the detector took, without the front end.</summary>
    public TimeSpan DetectTime { get; internal set; }

    /// <summary>The SNR per antenna and user. Null without noise, and for detectors whose channel is the pilots' alone.</summary>
    public double? SnrDb => DetectorInfo.Of(Detector).IsPilotOnly ? null : Quality.SnrDb;

    /// <inheritdoc cref="LinkQuality.Evm"/>
    public double? Evm => Quality.Evm;

    /// <summary>Sentences on what was passed over, cut, split or corrected. None of them casts doubt on the result.</summary>
    public IReadOnlyList<string> Remarks => RemarksIn(Advice.PlainWording);

    /// <summary>Why some bursts do not fit the frame or the model. Their proofs and LLRs are not to be trusted.</summary>
    public IReadOnlyList<FitWarning> Warnings => [.. Findings.Warnings(Bursts)];

    internal BurstFindings Findings { get; } = new();

    internal LinkQuality Quality { get; }

    /// <summary>The <see cref="Remarks"/>, with their settings in a front end's terms.</summary>
    public IReadOnlyList<string> RemarksIn(Wording wording) =>
        [.. census.Remarks(dataSlots).Select(remark => remark.In(wording)), .. Findings.Remarks(Bursts)];
}
