using System.Globalization;
using System.Numerics;
using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

/// <summary><c>NOCSI_DMRS_SLOTS=40</c> makes these the long runs.</summary>
public class DmrsFoundTests(ITestOutputHelper output)
{
    private static readonly int Slots =
        int.Parse(Environment.GetEnvironmentVariable("NOCSI_DMRS_SLOTS") ?? "4", CultureInfo.InvariantCulture);

    [Theory]
    [InlineData(1, 1, 1, 1)]
    [InlineData(1, 64, 2, 1)]
    [InlineData(2, 2, 1, 2)]
    [InlineData(4, 4, 3, 1)]
    [InlineData(2, 1, 2, 1)]
    [InlineData(8, 2, 2, 1)]
    [InlineData(4, 32, 2, 2)]
    [InlineData(24, 8, 2, 1)]
    [InlineData(16, 1, 3, 1)]
    [InlineData(64, 2, 1, 1)]
    [InlineData(273, 1, 2, 1)]
    public void Under_one_wrong_sequence_in_a_hundred_is_found_at_any_SNR(int prbs, int antennas, int dmrsSymbols, int type)
    {
        var random = new Random(prbs);
        List<int> counts = [];
        foreach (double snrDb in new[] { -30, -10, 0, 10, 40 })
        {
            int found = 0;
            for (int seed = 0; seed < Slots; seed++)
            {
                // Small identities give seeds that differ in few bits, whose sequences are the most alike.
                int identity = seed % 2 == 0 ? random.Next(4) : random.Next(1008), slot = random.Next(20);
                PuschGrant grant = Grant(prbs, dmrsSymbols) with
                {
                    DmrsType = type,
                    DmrsScramblingId = identity,
                    FirstPrb = random.Next(3) * random.Next(16),
                };
                var test = new DmrsTest(new(30, antennas, new GridBounds(14, grant.EndSubcarrier, 0), GridMethod.Joint));
                Complex32[] grid = FadedSlots.Draw(new(30, slot, [grant]), antennas, snrDb, 1, seed, 1 + random.Next(4)).Received;
                (PuschGrant Grant, int Slot)[] wrong =
                [
                    .. Enumerable.Range(1, 19).Select(error => (grant, (slot + error) % 20)),
                    .. new[] { 1, 2, 3 + random.Next(1000) }
                        .Select(error => (grant with { DmrsScramblingId = identity + error }, slot)),
                    (grant with { NScid = 1 }, slot),
                    (grant with { DmrsPorts = [1] }, slot), (grant with { DmrsPorts = [2] }, slot),
                ];
                found += wrong.Count(each => test.Evidence(grid, each.Grant, 0, each.Slot) > DmrsTest.Found);
            }

            counts.Add(found);
        }

        output.WriteLine($"{string.Join(", ", counts)} of {25 * Slots} each");
        Assert.InRange(counts.Sum(), 0, 0.01 * 25 * Slots * counts.Count);
    }

    // The RNTI is wrong, so that no CRC can stand in for the test. The SNRs are those at which blocks begin to fail.
    [Theory]
    [InlineData(1, 1, 2, 5, -0.5, 0.5)]
    [InlineData(4, 2, 2, 0, -8.5, 0.7)]
    [InlineData(4, 64, 2, 0, -19.0, 0.8)]
    [InlineData(24, 1, 1, 0, -6.0, 0.9)]
    [InlineData(24, 16, 2, 0, -17.0, 0.9)]
    public void The_right_sequence_is_found_where_a_block_decodes(
        int prbs, int antennas, int dmrsSymbols, int mcs, double snrDb, double least)
    {
        PuschGrant grant = Grant(prbs, dmrsSymbols) with { Mcs = mcs };
        TestSlots slots = FadedSlots.Draw(new(30, 0, [grant], slotStep: 1), antennas, snrDb, 5 * Slots, seed: 1);

        bool[] passed = Decode(slots).CrcOk.ToArray();
        bool[] found = Decode(slots with { Configuration = new(30, 0, [grant with { Rnti = 9 }], 1) }).DmrsFound.ToArray();

        int both = passed.Zip(found).Count(each => each.First && each.Second);
        output.WriteLine($"{passed.Count(true)} of {passed.Length} decode, and {both} of those are found");
        Assert.InRange(both, Math.Max(least * passed.Count(true), 1), passed.Length);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 4)]
    [InlineData(4, 2)]
    [InlineData(6, 1)]
    [InlineData(24, 1)]
    [InlineData(60, 2)]
    public void Another_group_of_low_PAPR_sequences_is_seldom_found(int prbs, int antennas)
    {
        var test = new DmrsTest(new(30, antennas, new GridBounds(14, 12 * prbs, 0), GridMethod.Joint));
        int found = 0;
        for (int seed = 0; seed < Slots; seed++)
        {
            PuschGrant grant = Grant(prbs, 1 + seed % 3) with { TransformPrecoding = true, DmrsScramblingId = 7 * seed };
            Complex32[] grid = FadedSlots.Draw(new(30, 0, [grant]), antennas, snrDb: 10 + seed % 4 * 10, 1, seed).Received;
            Assert.True(prbs < 4 || test.Evidence(grid, grant, 0, 0) > DmrsTest.Found);
            found += Enumerable.Range(7 * seed + 1, 29)
                .Count(other => test.Evidence(grid, grant with { DmrsScramblingId = other }, 0, 0) > DmrsTest.Found);
        }

        output.WriteLine($"{found} of {29 * Slots}");
        Assert.InRange(found, 0, 0.01 * 29 * Slots);
    }

    [Theory]
    [InlineData(12, 1, 12.0)]
    [InlineData(4, 4, 20.0)]
    public void A_CRC_that_passes_by_a_wrong_sequence_does_not_make_it_found(int prbs, int antennas, double snrDb)
    {
        PuschGrant grant = Grant(prbs, dmrsSymbols: 2) with { Mcs = 0, DmrsScramblingId = 1 };
        TestSlots slots = FadedSlots.Draw(new(30, 0, [grant]), antennas, snrDb, blocks: 10 * Slots, seed: 1);

        // Only every twentieth number is right.
        PuschResult result = Decode(slots with { Configuration = new(30, 0, [grant], slotStep: 1) });

        int[] wrong = [.. Enumerable.Range(0, result.Rows).Where(row => row % 20 != 0)];
        int passed = wrong.Count(row => result.CrcOk[row]), found = wrong.Count(row => result.DmrsFound[row]);
        output.WriteLine($"{passed} of {wrong.Length} pass, and {found} are found");
        Assert.InRange(found, 0, 0.01 * wrong.Length);
        Assert.Contains("slot_step = 0", Assert.Single(result.Warnings).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_large_grant_is_judged_alike_by_a_slice_of_it()
    {
        PuschGrant grant = Grant(prbs: 30, dmrsSymbols: 2) with { Mcs = 16 };
        TestSlots slots = FadedSlots.Draw(new(30, 0, [grant]), antennas: 32, snrDb: 5, blocks: 1, seed: 1);
        bool IsFound(int slot, PuschGrant told) => Decode(slots with { Configuration = new(30, slot, [told]) }).DmrsFound[0];

        Assert.True(IsFound(0, grant with { Rnti = 9 }));
        Assert.False(IsFound(0, grant with { NScid = 1 }));
        Assert.False(IsFound(1, grant));
    }

    [Fact]
    public void A_strong_interferer_neither_hides_the_sequence_nor_passes_for_another()
    {
        PuschGrant grant = Grant(prbs: 6, dmrsSymbols: 2);
        TestSlots user = FadedSlots.Draw(new(30, 0, [grant]), antennas: 4, snrDb: 5, blocks: 8, seed: 1);
        TestSlots neighbour =
            FadedSlots.Draw(new(30, 0, [grant with { DmrsScramblingId = 77 }]), 4, snrDb: 100, blocks: 8, seed: 2, paths: 1);
        TestSlots both = user with
        {
            Received = [.. user.Received.Zip(neighbour.Received, (own, other) => (Complex32)(own + 20 * (Complex)other))],
        };

        PuschConfiguration undecodable = new(30, 0, [grant with { Rnti = 9 }]);
        Assert.DoesNotContain(false, Decode(both with { Configuration = undecodable }).DmrsFound.ToArray());
        Assert.DoesNotContain(true, Decode(both with { Configuration = new(30, 1, [grant]) }).DmrsFound.ToArray());
    }

    private static PuschGrant Grant(int prbs, int dmrsSymbols) =>
        TestSlots.Grant with { Prbs = prbs, DmrsSymbols = new[] { 2, 11, 7 }[..dmrsSymbols] };

    private static PuschResult Decode(TestSlots slots) =>
        slots.Receiver().Decode(slots.Received, cancellation: TestContext.Current.CancellationToken);
}
