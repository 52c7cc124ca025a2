using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>The <see cref="InterferenceCheck"/> for <c>joint</c>, from its own LLRs, decisions and channel.</summary>
internal sealed class JointInterference(BurstGrid grid, JointBurst burst, Constellation constellation)
{
    private const int MostNamed = 6;

    private readonly BurstSymbols symbols = grid.Symbols;

    // The detector does not decide the header.
    private readonly int[] slots = [.. Enumerable.Range(0, grid.Slots)
        .Where(slot => slot < grid.Symbols.TrainingSlots || slot >= grid.Symbols.TrainingSlots + grid.HeaderSymbols)];

    /// <summary>The warning, with what the detector set aside, if a disturbance still costs symbols. Otherwise null.</summary>
    /// <param name="wasFound">Whether the detector found noise that varies over the burst.</param>
    public FitWarning? Check(bool wasFound)
    {
        bool isDisturbed = wasFound || InterferenceCheck.IsDisturbed(symbols, grid.Subcarriers);
        if (!isDisturbed || symbols.Users > symbols.Antennas)
            return null;
        double errorRate = burst.ErrorRate();
        if (!Harm.IsHarmful(errorRate, undisturbed: 0) || !Harm.IsHarmful(errorRate, UndisturbedErrorRate()))
            return null;
        FitWarning warning = BurstWarnings.Interference(errorRate);
        string setAside = Name("Payload symbols", burst.SymbolsSetAside) + Name("Subcarriers", burst.SubcarriersSetAside);
        return new FitWarning(warning.Code, $"{warning.Cause}{setAside}", warning.Fix);
    }

    private static string Name(string plural, SortedSet<int> places)
    {
        string named = string.Join(", ", places.Take(MostNamed).Select(place => FormattableString.Invariant($"{place}")));
        string rest = places.Count > MostNamed ? $" and {places.Count - MostNamed} more" : "";
        return places.Count == 0 ? "" : $" {plural} set aside: {named}{rest}.";
    }

    private double UndisturbedErrorRate()
    {
        // The fading hides the noise beneath the interferer, so all errors count against one that the training showed.
        if (grid.Fades && symbols.Whitening.Shrinks)
            return 0;
        int[] subcarriers = [.. Enumerable.Range(0, symbols.Frame.DataBins.Length)];
        return InterferenceCheck.UndisturbedErrorRate(
            symbols, subcarriers.Select(ResidualSeen),
            subcarriers.SelectMany(subcarrier => slots.Select(slot => ChannelSeen(subcarrier, slot))), constellation);
    }

    /// <summary><c>[antenna, slot]</c>.</summary>
    private Complex[] ResidualSeen(int subcarrier)
    {
        var rest = new Complex[symbols.Antennas * slots.Length];
        for (int at = 0; at < rest.Length; at++)
        {
            int antenna = at / slots.Length, slot = slots[at % slots.Length];
            rest[at] = grid.Subcarriers[subcarrier].Samples[antenna * grid.Slots + slot];
            for (int user = 0; user < symbols.Users; user++)
            {
                Complex gain = burst.ChannelAt(subcarrier, slot)[user * symbols.Antennas + antenna];
                rest[at] -= gain * burst.Symbols[(subcarrier * symbols.Users + user) * grid.Slots + slot];
            }
        }

        symbols.Whitening.Undo(rest);
        return rest;
    }

    /// <summary><c>[user, antenna]</c>.</summary>
    private Complex[] ChannelSeen(int subcarrier, int slot)
    {
        Complex[] channel = [.. burst.ChannelAt(subcarrier, slot)];
        for (int at = 0; at < channel.Length; at += symbols.Antennas)
            symbols.Whitening.Undo(channel.AsSpan(at, symbols.Antennas));
        return channel;
    }
}
