using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// Detected blocks of an OFDM recording: the data subcarriers by rising bin, burst after burst. A block's slots are each user's
/// training symbols, and then the payload.
/// </summary>
public sealed class OfdmResult
{
    private readonly Rows<Complex> combined = new();
    private readonly int[] subcarrier, burst, firstSymbol, headerSlots;
    private readonly long[] burstStart;
    private readonly double[] frequencyOffset;

    internal OfdmResult(BurstSettings settings, int blocks, int antennas, int slots, OfdmReport report)
    {
        Detection.Reshape(
            blocks, antennas, settings.Layout(slots), settings.Constellation.BitsPerSymbol,
            settings.Options.Detector.Soft, DetectorInfo.Of(report.Detector).CountsLayers);
        combined.Reshape(blocks, settings.Users * slots);
        (subcarrier, burst, firstSymbol, headerSlots) = (new int[blocks], new int[blocks], new int[blocks], new int[blocks]);
        (burstStart, frequencyOffset, Report) = (new long[blocks], new double[blocks], report);
    }

    /// <summary>
    /// The symbols, bits, LLRs, channels and proofs. A block of a shorter burst ends in 0 in the symbols and the LLRs, and in -1
    /// in the indices and the bits.
    /// </summary>
    public DetectionResult Detection { get; } = new();

    /// <summary><c>[block, user, slot]</c>: the antennas combined with the detected channel, before any decision.</summary>
    public ReadOnlySpan<Complex> Combined => combined.All;

    /// <summary><c>[block]</c>: the FFT bin.</summary>
    public ReadOnlySpan<int> Subcarrier => subcarrier;

    /// <summary><c>[block]</c>: the burst's number, from 0.</summary>
    public ReadOnlySpan<int> Burst => burst;

    /// <summary><c>[block]</c>: the sample at which the burst starts on its strongest path.</summary>
    public ReadOnlySpan<long> BurstStart => burstStart;

    /// <summary><c>[block]</c>: the payload symbol in the first data slot.</summary>
    public ReadOnlySpan<int> FirstSymbol => firstSymbol;

    /// <summary>
    /// <c>[block]</c>: how many of the first data slots hold the frame's header. Their indices are those of
    /// <see cref="Constellation.Bpsk"/>, and only their first bit is used.
    /// </summary>
    public ReadOnlySpan<int> HeaderSlots => headerSlots;

    /// <summary><c>[block]</c>: the mean of the users' offsets, in subcarrier spacings.</summary>
    public ReadOnlySpan<double> FrequencyOffset => frequencyOffset;

    /// <summary>The link's quality, and the remarks and warnings, of the recording up to here.</summary>
    public OfdmReport Report { get; }

    internal Span<Complex> CombinedRow(int block) => combined[block];

    internal void Label(int block, int bin, BurstPart part)
    {
        (subcarrier[block], burst[block], firstSymbol[block]) = (bin, part.Burst, part.FirstSymbol);
        (headerSlots[block], burstStart[block]) = (part.HeaderSlots, part.Grid.Start);
        frequencyOffset[block] = part.Grid.FrequencyOffset;
    }
}
