using System.Globalization;
using System.Numerics;

namespace Nocsi.Tests.Fit;

public sealed class RandomFaultTests
{
    private static readonly DetectorOptions Fast = new() { Kind = DetectorKind.Fast };

    private static readonly (string Fault, string Code)[] Faults =
    [
        ("loud", "unequal-noise"), ("gains", "unequal-noise"), ("interferer", "interference"), ("neighbour", "interference"),
        ("dc", "dc-offset"), ("scale", "pilots"), ("turn", "pilots"), ("denser", "constellation"), ("axes", "axes"),
        ("drift", "drift"),
    ];

    /// <summary><c>NOCSI_FAULTY_FILES=500</c> makes this the long run.</summary>
    [Fact]
    public void Faults_that_do_harm_are_named_and_noise_is_received_through()
    {
        int files = int.Parse(Environment.GetEnvironmentVariable("NOCSI_FAULTY_FILES") ?? "20", CultureInfo.InvariantCulture);
        (List<string> failures, int harmful, int silent) = ([], 0, 0);
        for (int seed = 0; seed < files; seed++)
        {
            var random = new Random(seed);
            (string fault, string code) = Faults[seed % Faults.Length];
            (Scene clean, string about) = Draw(random, mostPoints: fault == "denser" ? 64 : 256, isDenser: fault == "denser");
            double level = 3 + 27 * random.NextDouble();
            Scene scene = Spoil(clean, fault, level);
            (double before, double after) = (clean.ErrorRate(Fast), fault == "axes" ? 1 : scene.ErrorRate(Fast));
            if (after < 2 * before + 0.02)
                continue;

            string[] codes = [.. scene.Warnings().Select(warning => warning.Code)];
            (harmful, silent) = (harmful + 1, silent + (codes.Length == 0 ? 1 : 0));
            about = $"{seed}: {fault} {level:F0}, {about}, error rate {before:G2} to {after:G2}";
            if (!codes.Contains(code))
                failures.Add($"{about}: named [{string.Join(", ", codes)}]");
            if (seed % Faults.Length < 5 && scene.ErrorRate(Fast with { Noise = scene.EstimateNoise() }) is var rate
                && rate > Math.Max(3 * before + 0.02, 0.5 * after))
            {
                failures.Add($"{about}: {rate:G2} with the estimate");
            }
        }

        string report = $"{harmful} harmful, {silent} silent, {failures.Count} failures\n{string.Join('\n', failures)}";
        TestContext.Current.SendDiagnosticMessage(report);
        Assert.True(harmful > files / 2 && failures.Count <= harmful / 20, report);
    }

    private static (Scene, string) Draw(Random random, int mostPoints, bool isDenser)
    {
        Constellation[] choices =
            [.. Constellation.Standard.Skip(isDenser ? 1 : 0).Where(points => points.Points.Length <= mostPoints)];
        Constellation constellation = choices[random.Next(choices.Length)];
        (int antennas, int slots, var fading) = (4 << random.Next(6), 8 + random.Next(41), (Fading)random.Next(4));
        int count = Math.Clamp(30_000 / (antennas * slots), 20, 200);
        double snrDb = 10 * Math.Log10(24 / constellation.Geometry.MinDistanceSquared / antennas) + 8 * random.NextDouble() + 2;
        return (Scene.Draw(constellation, Pilots.Last(constellation, slots), antennas, snrDb, count, fading, random),
            $"{count} x {antennas} x {slots}, {constellation}, {fading}, {snrDb:F1} dB");
    }

    private static Scene Spoil(Scene scene, string fault, double level)
    {
        Scene Times(Complex factor) =>
            scene with { Pilots = Pilots.Shared([.. scene.Pilots.ForBlock(0).ToArray().Select(pilot => pilot * factor)]) };

        Constellation fewer = scene.Constellation.Name switch
        {
            "qpsk" => Constellation.Bpsk,
            "64qam" => Constellation.Qam16,
            _ => Constellation.Qpsk,
        };
        return fault switch
        {
            "scale" => Times(Math.Pow(10, (level - 16) / 16)),
            "turn" => Times(Complex.FromPolarCoordinates(1, Math.PI / scene.Constellation.Geometry.Turns.Length)),
            "denser" => scene with { Constellation = fewer, Pilots = Pilots.Last(fewer, scene.Slots) },
            "axes" => (scene with { Antennas = scene.Slots, Pilots = Pilots.Last(scene.Constellation, scene.Antennas) })
                .Map((_, block, slot, antenna) => scene.Samples[(block * scene.Antennas + antenna) * scene.Slots + slot]),
            "drift" => scene.Turning(level / 5),
            _ => scene.With(fault, level),
        };
    }
}
