using Nocsi.Nr;

namespace Nocsi.Simulation;

/// <summary>
/// A random schedule like that of a small cell: three users whose grants change in every slot, one of them with transform
/// precoding, with control information, empty slots, and blocks that are sent too boldly and then again.
/// </summary>
/// <param name="Spacing">In kHz.</param>
/// <param name="Prbs">The carrier's width.</param>
/// <param name="CombinedSnrDb">The SNR of all antennas together, which the rates suit.</param>
/// <param name="Seed">The run's.</param>
internal sealed record PracticeCell(int Spacing, int Prbs, double CombinedSnrDb, long Seed)
{
    private const int Users = 3, FirstRnti = 0x4601, CellId = 1, Processes = 16;

    // Of each five slots one is the downlink's. A block comes again five slots later, and in the same run of 20.
    private const int Period = 5, Run = 20;

    // How far the rates stay below capacity: far enough for a fade, or so little that a block is likely to be lost.
    private const double SafeMarginDb = 9, BoldMarginDb = 1, BoldShare = 0.2;

    private const double AckShare = 0.3, CsiShare = 0.2;
    private const int LeastControlPrbs = 4;

    public PuschSchedule Schedule(long blocks) => PuschSchedule.Streamed(Spacing, Rows(blocks));

    /// <summary>
    /// A MAC PDU of TS 38.321, 6.1.2: random data on logical channel 4, a short buffer status report, and padding.
    /// </summary>
    public static void WritePdu(BlockRandom random, Span<byte> pdu)
    {
        const byte LongLength = 0x40, Channel = 4, ShortBsr = 61, Padding = 63, FirstGroup = 0x20;
        const int Header = 3, Trailer = 3;
        int length = Math.Min(pdu.Length - Header - Trailer, ushort.MaxValue);
        if (length > 0)
        {
            ((ReadOnlySpan<byte>)[LongLength | Channel, (byte)(length >> 8), (byte)length]).CopyTo(pdu);
            random.FillBytes(pdu.Slice(Header, length));
            pdu = pdu[(Header + length)..];
        }

        ((ReadOnlySpan<byte>)[ShortBsr, (byte)(FirstGroup + random.NextIndex(FirstGroup)), Padding]).CopyTo(pdu);
    }

    private IEnumerable<PuschTransmission> Rows(long blocks)
    {
        var random = new BlockRandom();
        var again = new PuschGrant?[Period, Users];
        for (long block = 0; block < blocks; block++)
        {
            if (block % Period == Period - 1)
                continue;
            random.Start(BlockRandom.Combine(BlockRandom.Combine((ulong)Seed, Prbs), block));
            int users = Math.Min(Users, Prbs), first = 0;
            for (int place = 0; place < users; place++)
            {
                // The users take turns at the low end of the carrier. Each leaves a resource block for those after it.
                int user = (int)((block + place) % users), room = Prbs - first - (users - 1 - place);
                int prbs = Math.Min(Prbs / (2 * users) + 1 + random.NextIndex(Prbs / users), room);
                PuschGrant? grant = again[block % Period, user];
                again[block % Period, user] = null;
                if (grant is null && place > 0 && random.NextUniform() < 0.25)
                    continue;
                if (grant is null)
                {
                    bool isBold = block % Run < Run - Period && random.NextUniform() < BoldShare;
                    grant = NewGrant(random, user, prbs, isBold) with { HarqProcess = (int)(block % Processes) };
                    again[block % Period, user] = isBold ? grant with { NewData = false, Rv = 2 } : null;
                }

                // A retransmission keeps its width. Its turn has moved, so it may have to shrink to what is left.
                grant = grant with { FirstPrb = first, Prbs = Width(grant, Math.Min(grant.Prbs, room)) };
                first += grant.Prbs;
                yield return new(block, (int)(block % PuschConfiguration.SlotsPerFrame(Spacing)), WithControl(random, grant));
            }
        }
    }

    private PuschGrant NewGrant(BlockRandom random, int user, int prbs, bool isBold)
    {
        bool isPrecoded = user == Users - 1;
        double marginDb = isBold ? BoldMarginDb : SafeMarginDb + 2 * random.NextUniform();
        double bits = Math.Log2(1 + Math.Pow(10, (CombinedSnrDb - marginDb) / 10));
        return new PuschGrant
        {
            Rnti = FirstRnti + user,
            DataScramblingId = CellId,
            DmrsScramblingId = CellId,
            Prbs = prbs,
            DmrsSymbols = user == 1 ? [2, 11] : [2, 7, 11],
            TransformPrecoding = isPrecoded,
            Mcs = Enumerable.Range(0, Mcs.MaxIndex).LastOrDefault(index =>
                Mcs.Of(table: 1, index, isPrecoded) is { IsReserved: false } scheme
                && scheme.BitsPerSymbol * scheme.Rate <= bits),
        };
    }

    private static int Width(PuschGrant grant, int most) => grant.TransformPrecoding
        ? Enumerable.Range(1, most).Last(GrantRules.IsPrecodedWidth)
        : most;

    private static PuschGrant WithControl(BlockRandom random, PuschGrant grant)
    {
        if (grant.Prbs < LeastControlPrbs)
            return grant;
        if (random.NextUniform() < AckShare)
            grant = grant with { AckBits = 1 + random.NextIndex(4), BetaAck = 10 };
        return random.NextUniform() < CsiShare
            ? grant with { Csi1Bits = 6 + random.NextIndex(12), Csi2Bits = 4, BetaCsi1 = 4 }
            : grant;
    }
}
