using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>What a user may want to know about a burst, though it does no harm.</summary>
internal static class BurstRemarks
{
    // A tone this near to DC or to the carrier, in subcarrier spacings, is a radio's own leak: too common to remark on.
    private const double NearDc = 0.05;

    // Nor is a tone with less than this share of a subcarrier's power worth a remark.
    private const double Faint = 0.1;

    /// <summary>What was corrected, by kind. Each text continues "The burst at sample 100 ...".</summary>
    public static IEnumerable<(string Kind, string Text)> Of(BurstSymbols symbols, int headerSymbols, double signalPower)
    {
        int[] delays = symbols.AntennaDelays;
        if (delays.Max() - delays.Min() is > 0 and var most)
        {
            int late = delays.Length - delays.Count(delays.Min());
            yield return ("delay", $"is up to {most} samples late on {late} of {delays.Length} antennas. They were aligned.");
        }

        string[] tones = [.. symbols.Tones
            .Where(tone => tone.Amplitudes.Average(ComplexMath.Energy) * symbols.Frame.FftSize > Faint * signalPower)
            .Select(tone => tone.Frequency * symbols.Frame.FftSize / (2 * Math.PI))
            .Where(place => Math.Min(Math.Abs(place), Math.Abs(place - symbols.FrequencyOffset)) > NearDc)
            .Select(place => $"{place:0.00}")];
        if (tones.Length > 0)
            yield return ("tone", $"has a steady tone at subcarrier {string.Join(" and ", tones)}. It was removed.");
        if (headerSymbols == 0 && symbols.Frame.HeaderSymbols > 0)
            yield return ("header", "does not start with the frame's BPSK header. All its symbols were detected alike.");
    }
}
