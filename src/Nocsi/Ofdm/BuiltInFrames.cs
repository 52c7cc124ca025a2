using System.Collections.ObjectModel;
using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>The frames that have a name.</summary>
internal static class BuiltInFrames
{
    // IEEE 802.11a's long training symbol, from subcarrier -26 to 26.
    private const string LongTraining = "++--++-+-++++++--++-+-++++0+--++-+-+-----++--+-+-++++";

    public static OfdmFrame Renew { get; } = new()
    {
        FftSize = 64,
        Prefix = 16,
        Training = [.. Enumerable.Range(0, 64).Select(LongTrainingValue)],
        TrainingSymbols = 2,
        TrainingPrefix = 32,
        DataBins = [.. Enumerable.Range(1, 26).Concat(Enumerable.Range(38, 26)).Except([7, 21, 43, 57])],
        PilotTones = [(7, 1), (21, 1), (43, -1), (57, 1)],
        MaxFrequencyOffset = 1,
    };

    public static OfdmFrame Ieee80211a { get; } = Renew with
    {
        PilotTones = [(7, 1), (21, -1), (43, 1), (57, 1)],
        PilotPolarity = [.. ScramblerSigns()],
        HeaderSymbols = 1,
    };

    public static ReadOnlyDictionary<string, OfdmFrame> ByName { get; } =
        new(new OrderedDictionary<string, OfdmFrame> { ["renew"] = Renew, ["802.11a"] = Ieee80211a });

    private static Complex LongTrainingValue(int bin) => LongTraining.ElementAtOrDefault((bin + 26) % 64) switch
    {
        '+' => 1,
        '-' => -1,
        _ => 0,
    };

    /// <summary>One period of the scrambler <c>x^7 + x^4 + 1</c>, started with all ones.</summary>
    private static IEnumerable<double> ScramblerSigns()
    {
        for (int count = 0, state = 0x7F; count < 127; count++)
        {
            int bit = ((state >> 6) ^ (state >> 3)) & 1;
            state = ((state << 1) | bit) & 0x7F;
            yield return 1 - 2 * bit;
        }
    }
}
