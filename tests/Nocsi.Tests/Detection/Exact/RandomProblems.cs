using System.Globalization;
using System.Numerics;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Tests.Exact;

/// <summary>Seeded problems over all constellations, pilot layouts, array sizes, noise levels and scales.</summary>
internal static class RandomProblems
{
    /// <summary>The cell search on each side of the block, with each of the bounds that only hard blocks would reach.</summary>
    public static MlRoute[] CellRoutes { get; } =
    [
        MlRoute.CellsOnly,
        MlRoute.CellsFromNothing,
        MlRoute.CellsFromNothing | MlRoute.Weighted | MlRoute.Dual,
        MlRoute.CellsFromNothing | MlRoute.TwoDirections,
        MlRoute.CellsFromNothing | MlRoute.AntennaSide,
        MlRoute.CellsFromNothing | MlRoute.AntennaSide | MlRoute.TwoDirections | MlRoute.Weighted,
    ];

    /// <summary>Every exact search: the default first, and the exhaustive one last.</summary>
    public static DetectorOptions[] Searches { get; } =
    [
        new() { Kind = DetectorKind.Ml },
        new() { Kind = DetectorKind.Ml, Route = MlRoute.PlainOnly },
        .. CellRoutes.Select(route => new DetectorOptions { Kind = DetectorKind.Ml, Route = route }),
        new() { Kind = DetectorKind.Sphere },
        new() { Kind = DetectorKind.Sphere, Restart = SphereRestart.InfiniteRadius },
        new() { Kind = DetectorKind.Tsa },
        new() { Kind = DetectorKind.Tsa, MaxOpenNodes = 20 },
        new() { Kind = DetectorKind.Exhaustive },
    ];

    /// <summary>How many times their usual number of problems the longest tests draw.</summary>
    public static int LongRun { get; } =
        int.Parse(Environment.GetEnvironmentVariable("NOCSI_LONG_RUN") ?? "1", CultureInfo.InvariantCulture);

    public static TheoryData<int> Widths => [.. Enum.GetValues<VectorWidth>().Select(width => (int)width)];

    /// <summary>Draws blocks with at most <c>2^dataBits</c> sequences each.</summary>
    public static RandomBlocks Draw(Random random, int dataBits, int count)
    {
        Constellation constellation = AnyConstellation(random);
        int dataSlots = random.Next(1, Math.Max(dataBits / constellation.BitsPerSymbol, 1) + 1);
        int antennas = random.GetItems([1, 2, 3, 8, 17, 40, 130], 1)[0];
        double snrDb = -5 * Math.Log10(antennas) + 2 * constellation.BitsPerSymbol + 24 * random.NextDouble() - 12;
        double scale = random.Next(3) == 0 ? Math.Pow(10, 30 * random.NextDouble() - 15) : 1;
        return RandomBlocks.Draw(
            constellation, AnyPilots(random, constellation, dataSlots, count), antennas, snrDb, count, random)
            .Map((sample, _, _) => sample * scale);
    }

    public static Constellation AnyConstellation(Random random) => random.Next(10) switch
    {
        < 6 and var standard => Constellation.Standard[standard],
        6 => Constellation.FromPoints([.. Enumerable.Range(0, random.Next(2, 12)).Select(_ => RandomBlocks.Gaussian(random))]),
        7 => Constellation.FromPoints([0, 1, new Complex(0, 2)]),
        8 => Constellation.FromPoints(
            [.. Constellation.Qam16.Points.ToArray().Select(point => (Complex)(Complex32)(point * 300))]),
        _ => Constellation.Qpsk,
    };

    private static Pilots AnyPilots(Random random, Constellation constellation, int dataSlots, int blocks)
    {
        int layout = random.Next(4), slots = dataSlots + (layout < 2 ? 1 : random.Next(1, 4));
        return layout switch
        {
            0 => Pilots.Last(constellation, slots),
            3 => Pilots.PerBlock(
                [.. Enumerable.Range(0, blocks).SelectMany(_ => Pattern(random.Next(slots - dataSlots, slots + 1)))], slots),
            _ => Pilots.Shared(Pattern(slots - dataSlots)),
        };

        Complex[] Pattern(int pilots)
        {
            var values = new Complex[slots];
            for (int slot = 0; slot < pilots; slot++)
            {
                values[slot] =
                    constellation.Corner * (random.Next(2) == 0 ? Complex.ImaginaryOne : RandomBlocks.Gaussian(random));
            }

            random.Shuffle(values);
            return values;
        }
    }
}
