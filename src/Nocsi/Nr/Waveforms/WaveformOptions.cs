using static Nocsi.Mention;

namespace Nocsi.Nr;

/// <summary>What a waveform does not say about itself.</summary>
internal sealed record WaveformOptions
{
    /// <summary>The carrier's width in resource blocks. Its middle subcarrier lies at 0 Hz.</summary>
    public required int Prbs { get; init; }

    /// <summary>In Hz: a whole multiple of 128 subcarrier spacings.</summary>
    public required double SampleRate { get; init; }

    /// <summary>In Hz, for the phase of TS 38.211, 5.4. 0 means none.</summary>
    public double CarrierFrequency { get; init; }

    /// <summary>The sample at which block 0 starts. By default it is found from the DM-RS.</summary>
    public long? Start { get; init; }

    /// <summary>Whether the samples are conjugated, as when I and Q are exchanged.</summary>
    public bool Mirror { get; init; }

    public int Subcarriers => PuschGrant.SubcarriersPerPrb * Prbs;

    /// <summary>Checks the options.</summary>
    public Numerology NumerologyAt(int subcarrierSpacing)
    {
        var numerology = Numerology.Of(subcarrierSpacing, SampleRate, Prbs);
        GridForm.CheckCarrier(CarrierFrequency);
        if (Start is < 0 or > 1L << 50)
            throw new InvalidInputException($"{Named("start")} is {Start}. Give the first sample of block 0, from 0.");
        return numerology;
    }
}
