namespace Nocsi.Ofdm;

/// <summary>The settings of an <see cref="OfdmReceiver"/>. The defaults suit most uses.</summary>
public sealed record OfdmOptions
{
    /// <summary>The number of users. Bursts with another number are passed over, with a remark.</summary>
    public int Users { get; init; } = 1;

    /// <summary>The length of every payload, with the header. By default each burst's is measured.</summary>
    public int? PayloadSymbols { get; init; }

    /// <summary>
    /// Splits each burst into blocks of at most this many slots, each with the burst's training in front. By default a burst
    /// stays whole.
    /// </summary>
    public int? BlockLength { get; init; }

    /// <summary>Whether to conjugate the samples, which undoes exchanged I and Q.</summary>
    public bool Mirror { get; init; }

    /// <summary>
    /// Whether to learn unequal noise and interferers from each burst, and whiten them. Otherwise the noise counts as white.
    /// </summary>
    public bool LearnNoise { get; init; } = true;

    /// <summary>The detector of the blocks.</summary>
    public DetectorOptions Detector { get; init; } = new();
}
