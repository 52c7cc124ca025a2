using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>A rectangle of a slot, held as <c>[symbol, subcarrier]</c>.</summary>
internal readonly record struct SlotRegion(int FirstSymbol, int Symbols, int FirstSubcarrier, int Subcarriers)
{
    public int Elements => Symbols * Subcarriers;

    public int IndexOf(int symbol, int subcarrier) => (symbol - FirstSymbol) * Subcarriers + subcarrier - FirstSubcarrier;
}

/// <summary>The demodulation reference signal of TS 38.211, 6.4.1.1, and the elements that it leaves for data.</summary>
internal static class Dmrs
{
    public static int CdmGroup(PuschGrant grant, int port) => port / 2 % grant.CdmGroups;

    /// <summary>The places of a grant's data in a region, in the order in which they are filled.</summary>
    public static int[] DataPlaces(PuschGrant grant, SlotRegion region)
    {
        var places = new int[grant.DataElements];
        int count = 0;
        for (int symbol = grant.FirstSymbol; symbol < grant.EndSymbol; symbol++)
        {
            bool hasDmrs = grant.DmrsSymbols.Any(first => symbol >= first && symbol < first + grant.DmrsLength);
            for (int subcarrier = grant.FirstSubcarrier; subcarrier < grant.EndSubcarrier; subcarrier++)
            {
                if (!hasDmrs || (grant.DmrsType == 1 ? subcarrier % 2 : subcarrier % 6 / 2) >= grant.CdmGroupsWithoutData)
                    places[count++] = region.IndexOf(symbol, subcarrier);
            }
        }

        return places;
    }

    /// <summary>Writes one layer's DM-RS into a region, and leaves the other elements as they are.</summary>
    public static void Write(PuschGrant grant, int layer, int slot, SlotRegion region, Span<Complex32> elements)
    {
        int port = grant.DmrsPorts[layer];
        float level = MathF.Sqrt(grant.CdmGroupsWithoutData / 2f);
        for (int index = 0; index < grant.DmrsSymbols.Count; index++)
        {
            for (int repeat = 0; repeat < grant.DmrsLength; repeat++)
            {
                int symbol = grant.DmrsSymbols[index] + repeat;
                long id = grant.DmrsScramblingId, time = PuschConfiguration.SymbolsPerSlot * slot + symbol + 1;
                long seed = ((time * (2 * id + 1)) << 17) + 2 * id + grant.NScid;
                Span<Complex32> row = elements.Slice(
                    region.IndexOf(symbol, grant.FirstSubcarrier), grant.EndSubcarrier - grant.FirstSubcarrier);
                WriteSymbol(grant, port, seed, repeat == 1 && port >= 2 * grant.CdmGroups ? -level : level, row);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private static void WriteSymbol(PuschGrant grant, int port, long seed, float level, Span<Complex32> row)
    {
        // A pair of elements takes four bits. The sequence starts at common resource block 0, wherever the grant does.
        int period = 2 * grant.CdmGroups, gap = grant.DmrsType == 1 ? 2 : 1;
        var sequence = new GoldSequence(seed, skip: 4 * (grant.FirstSubcarrier / period));
        ReadOnlySpan<Complex32> points = [new(level, level), new(-level, level), new(level, -level), new(-level, -level)];
        uint cover = port % 2 == 0 ? 0b0000u : 0b1100u;
        for (int at = CdmGroup(grant, port) * (grant.DmrsType == 1 ? 1 : 2); at < row.Length; at += period)
        {
            int bits = (int)(sequence.Next(4) ^ cover);
            row[at] = points[bits & 3];
            row[at + gap] = points[bits >> 2];
        }
    }
}
