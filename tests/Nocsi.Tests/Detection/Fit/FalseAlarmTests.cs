using System.Globalization;
using System.Numerics;

namespace Nocsi.Tests.Fit;

public sealed class FalseAlarmTests
{
    private static readonly DetectorOptions Fast = new() { Kind = DetectorKind.Fast };

    /// <summary><c>NOCSI_CLEAN_FILES=1000</c> makes this the long run.</summary>
    [Fact]
    public void Clean_files_of_every_size_and_channel_get_no_warning()
    {
        int files = int.Parse(Environment.GetEnvironmentVariable("NOCSI_CLEAN_FILES") ?? "40", CultureInfo.InvariantCulture);
        (List<string> alarms, int tested, int withErrors) = ([], 0, 0);
        for (int seed = 0; tested < files; seed++)
        {
            if (DrawClean(seed, mostSamples: files > 100 ? 100_000 : 8000) is not var (scene, about, errorRate))
                continue;
            (tested, withErrors) = (tested + 1, withErrors + (errorRate > 0.02 ? 1 : 0));
            if (scene.Warnings(withSent: seed % 2 == 0) is [var first, ..])
                alarms.Add($"{seed}: {about}, error rate {errorRate:G2}: {first}");
        }

        TestContext.Current.SendDiagnosticMessage(
            $"{alarms.Count} of {files} warned; {withErrors} had over 2% errors.\n{string.Join('\n', alarms)}");
        Assert.True(alarms.Count <= files / 200, string.Join('\n', alarms));
        Assert.True(withErrors > files / 5);
    }

    [Theory]
    [InlineData("qpsk", 100, 20, -16, 1)]
    [InlineData("qpsk", 16, 12, -60, 1)]
    [InlineData("256qam", 16, 12, 0, 1)]
    [InlineData("64qam", 2, 20, 10, 1)]
    [InlineData("16qam", 1, 12, 5, 1)]
    [InlineData("8psk", 64, 4, -10, 1)]
    [InlineData("16qam", 32, 12, -5, 3)]
    public void Many_wrong_decisions_are_no_misfit(string modulation, int antennas, int slots, double snrDb, int users) =>
        Assert.All(Enum.GetValues<Fading>(), fading =>
            Assert.Empty(Scene.Draw(modulation, antennas, slots, snrDb, 60, fading, users).Warnings(withSent: true)));

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e120)]
    [InlineData(0)]
    public void The_scale_of_the_samples_does_not_matter(double scale)
    {
        Scene scene = Scene.Draw("qpsk", 8, 12, 5, 50);
        Assert.Empty(scene.Map((sample, _, _, _) => sample * scale).Warnings());
        Assert.Equal(scale == 0 ? 0 : 1, scene.With("dc", 5).Map((sample, _, _, _) => sample * scale).Warnings().Count);
    }

    [Fact]
    public void What_real_links_have_without_harm_gets_no_warning()
    {
        var random = new Random(1);
        Scene scene = Scene.Draw("qpsk", 32, 20, 25, 100, Fading.Fixed);
        Complex[] distortion = Scene.Vector(100 * 20, random);

        Assert.Empty(scene.Map((sample, block, _, slot) => sample * (1 + 0.08 * distortion[block * 20 + slot])).Warnings());
        Assert.Empty(scene.Map((sample, block, _, _) => block % 7 == 0 ? 0 : sample * Math.Pow(10, block % 5)).Warnings());
        Assert.Empty(scene.Map((sample, _, antenna, _) => antenna == 3 ? 0 : sample).Warnings());
        Assert.Empty(scene.With("gains", 2).Turning(0.1).Warnings());
    }

    [Fact]
    public void Data_that_never_changes_gets_no_warning()
    {
        Scene known = Scene.Draw(
            Constellation.Qam16, Pilots.InSlots(Constellation.Qam16, 8, [0, 1, 2, 3, 4, 5, 6, 7]), 8, 15, 100, Fading.Fixed,
                new Random(1));

        Assert.Empty(known.Warnings(withSent: true));
        Assert.Empty((known with { Pilots = Pilots.Last(Constellation.Qam16, 8) }).Warnings(withSent: true));
    }

    /// <summary>A random link at an SNR where at most a tenth of the symbols are wrong. Null where no SNR gets there.</summary>
    private static (Scene, string, double)? DrawClean(int seed, int mostSamples)
    {
        var random = new Random(seed);
        int Spread(int least, int most) => (int)(least * Math.Pow((most + 0.99) / least, random.NextDouble()));

        Constellation constellation = Constellation.Standard[random.Next(6)];
        (int antennas, int slots, var fading) = (Spread(1, 128), Spread(4, 168), (Fading)Math.Max(random.Next(-2, 4), 0));
        int users = Math.Min(Math.Max(random.Next(-1, 5), 1), slots - 1);
        int count = Math.Min(Spread(1, 1000), Math.Max(mostSamples / (antennas * slots), 1));
        double snrDb =
            10 * Math.Log10(6 / constellation.Geometry.MinDistanceSquared / antennas) + (seed % 5 == 0 ? Spread(1, 300) : 0);
        for (int attempt = 0; attempt < 16 && antennas >= users; attempt++, snrDb += 1 + attempt / 3)
        {
            Scene scene = Scene.Draw(
                constellation, Pilots.Orthogonal(constellation, slots, users), antennas, snrDb, count, fading, new Random(seed));
            if (scene.ErrorRate(Fast) is <= 0.1 and var rate)
                return (scene, $"{count} x {antennas} x {slots}, {users} x {constellation}, {fading}, {snrDb:F1} dB", rate);
        }

        return null;
    }
}
