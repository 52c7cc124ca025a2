using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Benchmarks;

/// <summary>Whole 5G slots, from the grid to the CRC, on one core.</summary>
internal static class PuschBenchmark
{
    private const string Recordings = "../shared/nr/air";

    private static readonly PuschGrant Massive =
        new() { Rnti = 100, DataScramblingId = 7, DmrsScramblingId = 7, Prbs = 4, Mcs = 5, DmrsSymbols = [2, 11] };

    public static void Run(Yardstick yardstick)
    {
        double unit = Unit(yardstick);
        Table.Start("slots", "time", "units", "units a resource block", "CRC passed", "bytes allocated");
        if (Directory.Exists(Recordings))
            Recorded("frame493", unit);
        else
            Console.Error.WriteLine($"The recorded slot is left out, since {Recordings} is absent.");
        Simulated("`massive`", Massive, antennas: 64, snrDb: -16, slots: 100, unit);
        foreach (int prbs in (int[])[24, 52, 106, 273])
            Simulated($"16-QAM, {prbs} blocks", Massive with { Prbs = prbs, Mcs = 12 }, antennas: 4, snrDb: 10, slots: 8, unit);
        LayersBenchmark.Run();
        LdpcBenchmark.Speed(unit);
    }

    /// <summary>The yardstick's time for a block of QPSK 100 x 20 at -4 dB.</summary>
    public static double Unit(Yardstick yardstick)
    {
        double unit = yardstick.Run(Workload.Headline[0].Draw())!.Detect;
        Console.WriteLine($"A unit is {Timing.Show(unit)}.");
        return unit;
    }

    private static void Recorded(string frame, double unit)
    {
        using ArrayFile file = ArrayFile.Open($"{Recordings}/{frame}_cell51.npy");
        using ArrayReader reader = file.ChooseSamples().OpenGrids(order: null, antennas: null);
        var grid = new Complex32[reader.ItemLength];
        reader.Read(grid);
        IReadOnlyList<int> shape = reader.ItemShape;
        var receiver = new PuschReceiver(GrantFile.Load($"{Recordings}/{frame}.toml"), shape[0], shape[1], shape[2]);
        Measure($"{frame}, {shape[0]} antennas", receiver, grid, unit);
    }

    private static void Simulated(string name, PuschGrant grant, int antennas, double snrDb, int slots, double unit)
    {
        var grants = new PuschConfiguration(subcarrierSpacing: 30, slot: 3, [grant]);
        ChannelModel channel = ChannelModel.TappedDelayLine("tdlc300", dopplerHz: 100);
        var source = new SlotSource(new SlotModel(grants, channel, antennas, snrDb, InterfererDb: null), seed: 1);
        var grids = new Complex32[slots * source.Received.Length];
        for (int slot = 0; slot < slots; slot++)
        {
            source.Draw(slot);
            source.Received.CopyTo(grids, slot * source.Received.Length);
        }

        var receiver = new PuschReceiver(grants, antennas, PuschConfiguration.SymbolsPerSlot, grants.Subcarriers);
        Measure($"{name}, {antennas} antennas, {snrDb} dB", receiver, grids, unit);
    }

    private static void Measure(string name, PuschReceiver receiver, Complex32[] grids, double unit)
    {
        PuschResult result = receiver.Decode(grids);
        void Decode() => receiver.Decode(grids, reuse: result);
        double time = Timing.Best(Decode) / result.Blocks, prbs = receiver.Configuration.Grants.Sum(grant => grant.Prbs);
        Table.Row(
            name, Timing.Show(time), $"{time / unit:F0}", $"{time / unit / prbs:F2}",
            $"{result.CrcOk.Count(true)} of {result.CrcOk.Length}", $"{Allocation.Of(Decode)}");
    }
}
