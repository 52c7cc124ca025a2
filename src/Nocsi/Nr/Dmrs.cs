using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>The demodulation reference signal of TS 38.211, 6.4.1.1, and the elements that it leaves for data.</summary>
internal static class Dmrs
{
    public static int CdmGroup(PuschGrant grant, int port) => port / 2 % grant.CdmGroups;

    /// <summary>The places of a grant's data in a region, in the order in which they are filled.</summary>
    public static int[] DataPlaces(PuschGrant grant, SlotRegion region)
    {
        var places = new int[grant.DataElements];
        int count = 0, mask = grant.DmrsMask;
        for (int symbol = grant.FirstSymbol; symbol < grant.EndSymbol; symbol++)
        {
            bool hasDmrs = ((mask >> symbol) & 1) != 0;
            for (int subcarrier = grant.FirstSubcarrier; subcarrier < grant.EndSubcarrier; subcarrier++)
            {
                if (!hasDmrs || (grant.DmrsType == 1 ? subcarrier % 2 : subcarrier % 6 / 2) >= grant.CdmGroupsWithoutData)
                    places[count++] = region.IndexOf(symbol, subcarrier);
            }
        }

        return places;
    }

    /// <summary>Writes one layer's DM-RS into a region, and leaves the other elements as they are.</summary>
    /// <remarks>With <paramref name="flipsScid"/> it is that of the other <c>n_SCID</c>.</remarks>
    public static void Write(
        PuschGrant grant, int layer, int slot, SlotRegion region, Span<Complex32> elements, bool flipsScid = false)
    {
        int port = grant.DmrsPorts[layer];
        float level = MathF.Sqrt(grant.CdmGroupsWithoutData / 2f);
        for (int index = 0; index < grant.DmrsSymbols.Count; index++)
        {
            for (int repeat = 0; repeat < grant.DmrsLength; repeat++)
            {
                int symbol = grant.DmrsSymbols[index] + repeat;
                long id = grant.DmrsScramblingId, time = PuschConfiguration.SymbolsPerSlot * slot + symbol + 1;
                long seed = ((time * (2 * id + 1)) << 17) + 2 * id + (flipsScid ? 1 - grant.NScid : grant.NScid);
                Span<Complex32> row = elements.Slice(
                    region.IndexOf(symbol, grant.FirstSubcarrier), grant.EndSubcarrier - grant.FirstSubcarrier);
                float covered = repeat == 1 && port >= 2 * grant.CdmGroups ? -level : level;
                if (grant.TransformPrecoding)
                    WriteLowPapr(grant, port, MathF.Sqrt(2) * covered, row);
                else
                    WriteSymbol(grant, port, seed, covered, row);
            }
        }
    }

    // 6.4.1.1.1.2, without hopping. The sequence starts with the grant, and is the same in every symbol.
    private static void WriteLowPapr(PuschGrant grant, int port, float amplitude, Span<Complex32> row)
    {
        var sequence = new LowPaprSequence(grant.DmrsScramblingId % LowPaprSequence.Groups, row.Length / 2);
        for (int n = 0; n < row.Length / 2; n++)
            row[2 * n + CdmGroup(grant, port)] = sequence.At(n, (n & port & 1) == 0 ? amplitude : -amplitude);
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
