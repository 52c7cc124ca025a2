using System.Globalization;
using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Simulation.Tests;

public class SlotSweepTests
{
    // Two grants overlap, one of them with two layers, and a third lies apart.
    private static readonly Scenario Mixed = Links.Of(
        antennas: 6, "tdlb100", dopplerHz: 50, Links.Grant with { Prbs = 2, DmrsPorts = [0, 1] },
        Links.Grant with { Rnti = 5, FirstPrb = 3, Prbs = 1, Mcs = 20, DmrsType = 2 },
        Links.Grant with { Rnti = 6, Prbs = 2, Mcs = 11, DmrsPorts = [2] }) with
    {
        SnrsDb = [-4, 30],
        Detectors = ["joint", "lmmse", "ls", "perfect-csi"],
        Blocks = 9,
    };

    /// <summary>A quick comparison. <c>NOCSI_PUSCH_SLOTS=2000</c> makes it good to about 0.1 dB.</summary>
    [Theory]
    [InlineData("wide", "lmmse", -9)]
    [InlineData("wide", "perfect", -9)]
    [InlineData("massive", "lmmse", -16)]
    [InlineData("massive", "perfect", -18.5)]
    [InlineData("one-pilot", "lmmse", 2)]
    [InlineData("one-pilot", "perfect", 0)]
    [InlineData("four-users", "lmmse", -8)]
    [InlineData("four-users", "perfect", -9.5)]
    [InlineData("neighbour", "lmmse", -11)]
    [InlineData("neighbour", "perfect", -12)]
    public void The_baselines_lie_within_three_tenths_of_a_dB_of_independent_receivers(string link, string receiver, double snrDb)
    {
        string[] cells = File.ReadLines(Path.Combine(TestPaths.Root, "tests/Nocsi.Simulation.Tests/Fixtures/reference/pusch.csv"))
            .Single(line => line.StartsWith($"{link},{receiver},{snrDb},", StringComparison.Ordinal)).Split(',');
        double expected =
            double.Parse(cells[4], CultureInfo.InvariantCulture) / double.Parse(cells[3], CultureInfo.InvariantCulture);
        IReadOnlyList<SweepRow> rows = (Links.ByName[link] with
        {
            SnrsDb = [snrDb - 0.3, snrDb + 0.3],
            Detectors = [receiver == "perfect" ? "perfect-csi" : receiver],
            Soft = false,
            Blocks = long.TryParse(Environment.GetEnvironmentVariable("NOCSI_PUSCH_SLOTS"), out long slots) ? slots : 80,
        }).Run();
        Assert.InRange(expected, rows[1].BlockErrorRate.Low, rows[0].BlockErrorRate.High);
    }

    [Fact]
    public void Every_receiver_decodes_strong_slots_and_the_rates_count_transport_blocks()
    {
        foreach (SweepRow[] curve in Mixed.Run().Chunk(2))
        {
            Assert.InRange(curve[0].BlockErrors, 10, 26);
            Assert.Equal(curve[0].BlockErrors / 27.0, curve[0].BlockErrorRate.Value, 1e-12);
            Assert.InRange(curve[0].MutualInformation!.Value.Value, 0.1, 0.7);
            Assert.InRange(curve[0].BitErrors, curve[0].SymbolErrors, 3 * curve[0].SymbolErrors);
            Assert.Equal(0, curve[1].BlockErrors);
            Assert.InRange(curve[1].MutualInformation!.Value.Value, 0.95, 1);
            Assert.InRange(curve[1].SymbolErrorRate.Value, 0, 0.02);
        }
    }

    [Theory]
    [InlineData(16, "tdlb100", 1, 1, 2, 5.0)]
    [InlineData(8, "tdla30", 2, 2, 2, 12.0)]
    [InlineData(16, "tdlb100", 2, 1, 2, 35.0)]
    [InlineData(64, "tdlc300", 2, 5, 1, 20.0)]
    public void With_very_few_pilots_a_strong_slot_still_decodes(
        int antennas, string channel, int dmrsType, int prbs, int layers, double snrDb)
    {
        PuschGrant grant = Links.Grant with
        {
            Prbs = prbs,
            Mcs = 20,
            DmrsSymbols = [2],
            DmrsType = dmrsType,
            DmrsPorts = [.. Enumerable.Range(0, layers)],
        };
        Scenario scenario = Links.Of(antennas, channel, dopplerHz: 100, grant) with { SnrsDb = [snrDb], Blocks = 100 };
        SweepRow[] rows = [.. (scenario with { Detectors = ["joint", "ls"], Soft = false }).Run()];
        Assert.InRange(rows[0].BlockErrors, 0, 3);
        Assert.InRange(rows[1].BlockErrors, 0, 15);
    }

    [Fact]
    public void Threads_shards_and_an_extension_give_the_bytes_of_one_run()
    {
        using var folder = new TempFolder();
        Scenario scenario = Mixed with { InterfererDb = 0, SnrsDb = [0] };
        byte[] whole = ResultsTable.ToBytes(scenario.Run(threads: 1));
        (scenario with { Blocks = 4, Detectors = ["joint"] }).Run(folder.File("extended"));
        Assert.Equal(whole, ResultsTable.ToBytes(scenario.Run(folder.File("extended"), threads: 3)));

        string[] shards = [folder.File("0"), folder.File("1")];
        foreach ((int index, string shard) in shards.Index())
        {
            using var run = new SweepRun(scenario, new SweepOptions { Folder = shard, Shard = new Shard(index, 2) });
            run.Run(progress: null, TestContext.Current.CancellationToken);
        }

        Assert.Equal(whole, ResultsTable.ToBytes(SweepResult.Merge(shards).Rows));
    }

    [Fact]
    public void The_stop_rules_count_transport_blocks()
    {
        Scenario scenario = Links.Of(antennas: 2, "rayleigh", dopplerHz: 0, Links.Grant with { Prbs = 1 }) with
        {
            Channel = ChannelModel.LineOfSight(),
            SnrsDb = [-15, 4, 9],
            Detectors = ["lmmse"],
            TargetErrors = 20,
            MaxBlocks = 300,
        };
        IReadOnlyList<SweepRow> rows = scenario.Run();
        Assert.Equal([(256, 256), (300, 0)], rows.Select(row => (row.Blocks, row.BlockErrors)));
        Assert.True(rows[1].SymbolErrorRate.Value > scenario.Floor);
    }

    [Fact]
    public void A_slot_has_the_stated_noise_neighbour_and_energy_per_bit()
    {
        Scenario scenario = Links.ByName["neighbour"] with { EbN0sDb = [3], Blocks = 60, Channel = ChannelModel.LineOfSight() };
        Dictionary<string, Array> arrays = Generator.Of(scenario).Draw(0, 60, TestContext.Current.CancellationToken)
            .ToDictionary(array => array.Name, array => array.Values);
        (var sent, var channel) = ((Complex32[])arrays["sent"], (Complex32[])arrays["channel"]);
        double noise = ((double[])arrays["noise_variance"])[0];
        const int Elements = 14 * 48;

        double rest = ((Complex32[])arrays["received"])
            .Select((sample, at) =>
                (sample - (Complex)channel[at] * sent[at / (16 * Elements) * Elements + at % Elements]).Energy())
            .Average();
        Assert.Equal(11, rest / noise, 0.2);
        double perBit = sent.Sum(value => ((Complex)value).Energy()) / (60 * Links.Grant.SizeBits);
        Assert.Equal(3, 10 * Math.Log10(perBit / noise), 1e-4);
    }
}
