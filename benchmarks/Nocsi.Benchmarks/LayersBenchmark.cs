using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;
using Nocsi.Grids;
using Nocsi.Simulation;

namespace Nocsi.Benchmarks;

/// <summary>
/// Slots with many layers, beside the time of their arithmetic. NOCSI_BASELINE_DLL may name the Nocsi.dll of another version,
/// which then decodes the same slots in the same run.
/// </summary>
internal static class LayersBenchmark
{
    private static readonly (string Name, Shape Shape, double SnrDb, int Slots, int Passes)[] Rows =
    [
        ("24 blocks, MCS 16", new(2, 24, 1, 1, 16), 18, 64, 1),
        ("273, two layers, MCS 20", new(4, 273, 1, 2, 20), 22, 8, 1),
        ("273, four users, MCS 16", new(16, 273, 4, 1, 16), 10, 3, 1),
        ("273, eight users, MCS 16", new(64, 273, 8, 1, 16), 3, 2, 1),

        // The first pass, one more on the pilots, and two rounds that each fit and equalise.
        ("the same, where the data must help", new(64, 273, 8, 1, 16), -8.8, 2, 6),
        ("the same, hopeless", new(64, 273, 8, 1, 16), -20, 1, 1),
    ];

    /// <summary>The six slots that the documentation quotes.</summary>
    public static void Run()
    {
        double productsPerSecond = GramBenchmark.ProductsPerSecond();
        Baseline? baseline = Environment.GetEnvironmentVariable("NOCSI_BASELINE_DLL") is { } path ? new Baseline(path) : null;
        Table.Start("antennas", "grants", "SNR", "time", "arithmetic", "blocks lost", "baseline", "its blocks lost", "ratio");
        foreach ((string name, Shape shape, double snrDb, int slots, int passes) in Rows)
        {
            byte[] grids = Draw(shape, snrDb, slots);
            (double time, int lost) = Measure(Prepare(shape.Numbers, (int)GridMethod.Joint, grids), slots);
            (double Time, int Lost)? old = baseline is null ? null : Measure(baseline.Prepare(shape, grids), slots);
            Table.Row(
                $"{shape.Antennas}", name, $"{snrDb} dB", Timing.Show(time),
                    Timing.Show(passes * shape.Products / productsPerSecond),
                $"{lost} of {slots * shape.Users}", old is null ? "-" : Timing.Show(old.Value.Time), $"{old?.Lost}",
                old is null ? "-" : $"{old.Value.Time / time:F1} x");
        }
    }

    /// <summary>How the time of an easy slot grows with its users, for each method.</summary>
    public static void RunUsers()
    {
        GridMethod[] methods = [GridMethod.Joint, GridMethod.Lmmse, GridMethod.Ls];
        Table.Start("users on 64 antennas, 106 blocks, 3 dB", "`joint`", "`lmmse`", "`ls`", "blocks lost");
        foreach (int users in (int[])[2, 4, 8, 12])
        {
            var shape = new Shape(64, 106, users, 1, 16);
            byte[] grids = Draw(shape, snrDb: 3, slots: 1);
            (double Time, int Lost)[] results =
                [.. methods.Select(method => Measure(Prepare(shape.Numbers, (int)method, grids), 1))];
            Table.Row(
                [$"{users}", .. results.Select(result => Timing.Show(result.Time)), $"{results.Sum(result => result.Lost)}"]);
        }
    }

    /// <summary>
    /// Makes a function that decodes the slots and counts the blocks lost. It takes only the framework's types and calls only the
    /// public API, so that it runs on any version of the library.
    /// </summary>
    public static Func<int> Prepare(int[] numbers, int method, byte[] grids)
    {
        var shape = new Shape(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]);
        var receiver = new PuschReceiver(shape.Grants, shape.Antennas, symbols: 14, 12 * shape.Prbs, (GridMethod)method);
        PuschResult? result = null;
        return () =>
        {
            result = receiver.Decode(MemoryMarshal.Cast<byte, Complex32>(grids), reuse: result);
            return result.CrcOk.Count(false);
        };
    }

    private static (double Time, int Lost) Measure(Func<int> decode, int slots)
    {
        int lost = decode();
        return (Timing.Best(() => decode(), runs: 2) / slots, lost);
    }

    private static byte[] Draw(Shape shape, double snrDb, int slots)
    {
        var channel = Simulation.ChannelModel.TappedDelayLine(shape.Users > 1 ? "tdlc300" : "tdla30", dopplerHz: 100);
        var source = new SlotSource(new SlotModel(shape.Grants, channel, shape.Antennas, snrDb, InterfererDb: null), seed: 1);
        using var grids = new MemoryStream();
        for (int slot = 0; slot < slots; slot++)
        {
            source.Draw(slot);
            grids.Write(MemoryMarshal.AsBytes(source.Received.AsSpan()));
        }

        return grids.ToArray();
    }

    private sealed record Shape(int Antennas, int Prbs, int Users, int Layers, int Mcs)
    {
        public int[] Numbers => [Antennas, Prbs, Users, Layers, Mcs];

        public PuschConfiguration Grants =>
            new(subcarrierSpacing: 30, slot: 3, Enumerable.Range(0, Users).Select(user => new PuschGrant
            {
                Rnti = 100 + user,
                DataScramblingId = 7,
                DmrsScramblingId = 7,
                Prbs = Prbs,
                Mcs = Mcs,
                DmrsSymbols = [2, 10],
                DmrsLength = Streams > 4 ? 2 : 1,
                DmrsType = Streams > 8 ? 2 : 1,
                CdmGroupsWithoutData = Streams > 8 ? 3 : 2,
                DmrsPorts = [.. Enumerable.Range(user * Layers, Layers)],
            }));

        /// <summary>
        /// The real multiply-adds that interpolate the channel between two symbols and equalise every element: <c>H^H y</c>, a
        /// triangle of <c>H^H H</c>, and its factor.
        /// </summary>
        public double Products =>
            4.0 * 14 * 12 * Prbs * Streams * (Antennas * (2 + 1 + (Streams + 1) / 2.0) + Streams * Streams / 3.0);

        private int Streams => Users * Layers;
    }

    /// <summary>A second copy of this assembly, bound to another version of the library.</summary>
    private sealed class Baseline(string library) : AssemblyLoadContext
    {
        public Func<int> Prepare(Shape shape, byte[] grids) => (Func<int>)LoadFromAssemblyPath(typeof(Baseline).Assembly.Location)
            .GetType(typeof(LayersBenchmark).FullName!)!.GetMethod(nameof(LayersBenchmark.Prepare))!
            .Invoke(null, [shape.Numbers, (int)GridMethod.Joint, grids])!;

        protected override Assembly? Load(AssemblyName name) =>
            name.Name == "Nocsi" ? LoadFromAssemblyPath(Path.GetFullPath(library)) : null;
    }
}
