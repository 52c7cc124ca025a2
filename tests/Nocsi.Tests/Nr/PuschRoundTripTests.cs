using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

/// <summary>Random grants, from the transmitter to the receiver. NOCSI_PUSCH_GRANTS=3000 is the long run.</summary>
public class PuschRoundTripTests
{
    internal static readonly int Trials =
        int.TryParse(Environment.GetEnvironmentVariable("NOCSI_PUSCH_GRANTS"), out int asked) ? asked : 60;

    [Theory]
    [InlineData(GridMethod.Joint)]
    [InlineData(GridMethod.Lmmse)]
    [InlineData(GridMethod.Ls)]
    public void A_random_grant_survives(GridMethod method) => AssertAllSurvive(method, random => [RandomGrant(random)]);

    /// <summary>Their pilots are too few to learn the noise from, and hardly any antenna is free of signal.</summary>
    [Theory]
    [InlineData(GridMethod.Joint)]
    [InlineData(GridMethod.Lmmse)]
    [InlineData(GridMethod.Ls)]
    public void Several_layers_on_one_resource_block_survive(GridMethod method) => AssertAllSurvive(method, random =>
    {
        while (true)
        {
            if (RandomGrant(random) is { Prbs: 1, Layers: > 1, DmrsSymbols.Count: 1 } grant)
                return [grant];
        }
    });

    [Fact]
    public void Random_grants_that_partly_overlap_survive() => AssertAllSurvive(GridMethod.Joint, random =>
    {
        while (true)
        {
            PuschGrant first = RandomGrant(random) with { Rv = 0 };
            PuschGrant[] grants = [.. first.DmrsPorts.Select((port, user) => first with
            {
                Rnti = user, DmrsPorts = [port], FirstPrb = random.Next(6), Prbs = random.Next(2, 9), Mcs = random.Next(20),
            })];

            // The least transport block and its CRC can outnumber the coded bits of two symbols.
            if (grants.All(grant => grant.SizeBits + 16 < grant.Format(grant.DataElements).CodedBits))
                return grants;
        }
    });

    private static void AssertAllSurvive(GridMethod method, Func<Random, PuschGrant[]> draw)
    {
        List<string> failures = [];
        for (int seed = 0; seed < Trials; seed++)
        {
            var random = new Random(seed);
            var slot = new PuschConfiguration(15 << random.Next(4), random.Next(10), draw(random), slotStep: random.Next(3));
            TestSlots slots = TestSlots.Draw(slot, antennas: slot.Layers + random.Next(3), snrDb: 45, blocks: 2, seed);

            PuschResult result =
                slots.Receiver(method).Decode(slots.Received, cancellation: TestContext.Current.CancellationToken);

            if (result.CrcOk.Contains(false) || !result.TransportBlocks.SequenceEqual(slots.Sent))
                failures.Add($"seed {seed}, {slots.Antennas} antennas: {slot}");
        }

        Assert.True(failures.Count == 0, $"{failures.Count} failed:\n{string.Join('\n', failures.Take(8))}");
    }

    private static PuschGrant RandomGrant(Random random)
    {
        while (true)
        {
            (int type, int length, int first) = (random.Next(1, 3), random.Next(1, 3), random.Next(4));
            int symbols = random.Next(2, 15 - first), groups = random.Next(1, type + 2);
            int[] ports = [.. Enumerable.Range(0, 2 * (type + 1) * length).Where(port => port / 2 % (type + 1) < groups)];
            random.Shuffle(ports);
            var grant = new PuschGrant
            {
                Rnti = random.Next(65536),
                DataScramblingId = random.Next(1024),
                DmrsScramblingId = random.Next(65536),
                FirstPrb = random.Next(8),
                Prbs = random.Next(1, random.Next(4) == 0 ? 40 : 8),
                FirstSymbol = first,
                Symbols = symbols,
                Mcs = random.Next(29),
                McsTable = random.Next(1, 4),
                Rv = random.Next(4),
                DmrsSymbols = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => first + random.Next(symbols))],
                DmrsType = type,
                DmrsLength = length,
                DmrsPorts = [.. ports.Take(random.Next(1, 5))],
                NScid = random.Next(2),
                CdmGroupsWithoutData = groups,
            };
            if (GrantRules.FirstFault(grant) is null && IsDecodableAlone(grant))
                return grant;
        }
    }

    /// <summary>A later redundancy version can leave out so much of the message that no decoder gets it back.</summary>
    private static bool IsDecodableAlone(PuschGrant grant)
    {
        double rate = (grant.SizeBits + 24.0) / grant.Format(grant.DataElements).CodedBits;
        return rate < (grant.Rv switch { 0 => 0.93, 3 => 0.5, _ => 0.2 });
    }
}
