using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

internal static class RandomSchedule
{
    /// <summary>Two users side by side in most of 16 slots, with every feature at times. The rows are shuffled.</summary>
    public static PuschSchedule Draw(int seed)
    {
        var random = new Random(seed);
        T Any<T>(params T[] values) => values[random.Next(values.Length)];
        int start = Any(0, 501);
        HashSet<(int, int)> begun = [];
        List<PuschTransmission> rows = [];
        for (int at = 0; at < 32; at++)
        {
            (int block, int user) = Math.DivRem(at, 2);
            int process = random.Next(2), csi1 = Any(0, 0, 1, 2, 6, 11, 13, 30);
            if (random.Next(5) == 0)
                continue;
            bool precoded = random.Next(3) == 0, isNew = begun.Add((user, process)) || random.Next(2) == 0;
            rows.Add(new(block, (17 + block) % 20, TestSlots.Grant with
            {
                Rnti = 100 + user,
                DmrsScramblingId = random.Next(1008),
                FirstPrb = start + 8 * user,
                Prbs = Any(3, 4, 5, 6, 8),
                Symbols = Any(12, 14),
                DmrsPorts = precoded ? [random.Next(4)] : Any<int[]>([0], [0, 1]),
                CdmGroupsWithoutData = precoded ? 2 : Any(1, 2),
                Mcs = isNew ? random.Next(Any(2, 20)) : Any(3, 29, 30),
                McsTable = Any(1, 2),
                Rv = isNew ? 0 : random.Next(4),
                HarqProcess = process,
                NewData = isNew,
                XOverhead = Any(0, 6, 18),
                LbrmBits = Any<int?>(null, 9000),
                AckBits = Any(0, 1, 2, 5, 14),
                Csi1Bits = csi1,
                Csi2Bits = csi1 == 0 ? 0 : Any(0, 1, 2, 4, 20),
                BetaAck = Any(5, 8),
                BetaCsi1 = 4,
                BetaCsi2 = 4,
                Alpha = Any(0.8, 1),
                TransformPrecoding = precoded,
                Pi2Bpsk = precoded && Any(false, true),
            }));

            // Where control information leaves the block or itself too little room, it is left out.
            PuschGrant grant = new PuschSchedule(30, rows, start).Slots().Last()[^1].Grant;
            var codeword = new Codeword(grant);
            int[] punctured = Array.Find(codeword.ControlParts, part => part.Punctures)?.Places ?? [];
            bool IsCramped(ControlPart part) =>
                part.Code is null || (!part.Punctures && 2 * part.Places.Intersect(punctured).Count() > part.Places.Length);
            if (grant.Size > 0.5 * codeword.Format.CodedBits || codeword.ControlParts.Any(IsCramped)
                || codeword.Format.Symbols < 0.6 * grant.Layers * grant.DataElements)
            {
                rows[^1] = rows[^1] with { Grant = rows[^1].Grant with { AckBits = Any(0, 1), Csi1Bits = 0, Csi2Bits = 0 } };
            }
        }

        return new(30, rows.OrderBy(_ => random.Next()), start);
    }
}
