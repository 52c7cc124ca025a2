using System.Numerics;
using Nocsi.IO;
using Nocsi.Kernels;

namespace Nocsi.Tests.Exact;

/// <summary>Stored blocks whose answers come from other implementations.</summary>
public sealed class VectorTests
{
    private static readonly string[] Short =
    [
        "bpsk_n8_t12", "qpsk_n16_t8", "qpsk_n16_t17", "qpsk_n100_t20", "8psk_n16_t6",
        "16qam_n16_t5", "16qam_n8_t6_two_pilots", "16qam_n100_t12", "64qam_n16_t4",
    ];

    private static readonly string[] Long = ["qpsk_n100_t64", "qpsk_n64_t168", "16qam_n64_t168", "64qam_n32_t48"];

    public static TheoryData<string> ShortFiles => [.. Short];

    public static TheoryData<string> AllFiles => [.. Short, .. Long];

    [Theory]
    [MemberData(nameof(AllFiles))]
    public void Ml_gives_the_stored_answers_at_every_width(string name)
    {
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
            Check(name, new DetectorOptions { Width = width });
    }

    [Theory]
    [MemberData(nameof(ShortFiles))]
    public void The_papers_searches_give_the_stored_answers(string name)
    {
        Check(name, new DetectorOptions { Kind = DetectorKind.Sphere });
        Check(name, new DetectorOptions { Kind = DetectorKind.Tsa });
    }

    private static void Check(string name, DetectorOptions options)
    {
        using ArrayFile file = ArrayFile.Open(TestPaths.Vector(name));
        using ArrayReader received = file.Choose("received").Open(new WantedAxis("block"), new("antenna"), new("slot"));
        Complex32[] samples = [.. received.ReadAll().Select(sample => (Complex32)sample)];
        Complex[] symbols = Read("symbols", new("block"), new("slot")), objective = Read("objective", new WantedAxis("block"));

        var detector =
            new Detector(Constellation.Parse(name.Split('_')[0]), Pilots.Shared(Read("pilots", new WantedAxis("slot"))), options);
        DetectionResult result = detector.Detect(samples, received.ItemShape[0], null, TestContext.Current.CancellationToken);

        Assert.Equal(objective.Length, result.Proven.Count(true));
        Assert.Equal(symbols, result.Symbols.ToArray(), (expected, found) => (expected - found).Magnitude < 1e-6);
        Assert.Equal(objective.Select(value => value.Real), result.Objective.ToArray(),
            (expected, found) => Math.Abs(found / expected - 1) < 1e-6);

        Complex[] Read(string array, params WantedAxis[] axes)
        {
            using ArrayReader reader = file.Choose(array).Open(axes);
            return reader.ReadAll();
        }
    }
}
