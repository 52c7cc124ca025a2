using System.Numerics;

namespace Nocsi.Tests.Fit;

public sealed class DiagnosisTests
{
    [Theory]
    [InlineData("loud", 20, "qpsk", 16, 12, 0, Fading.Rayleigh, 1, "unequal-noise")]
    [InlineData("loud", 10, "16qam", 64, 20, 0, Fading.Fixed, 1, "unequal-noise")]
    [InlineData("loud", 40, "64qam", 4, 48, 22, Fading.Rayleigh, 1, "unequal-noise")]
    [InlineData("loud", 20, "qpsk", 32, 20, 0, Fading.Rayleigh, 2, "unequal-noise")]
    [InlineData("gains", 10, "qpsk", 100, 20, -8, Fading.Rayleigh, 1, "unequal-noise")]
    [InlineData("gains", 30, "16qam", 8, 12, 10, Fading.Rician, 1, "unequal-noise")]
    [InlineData("gains", 20, "qpsk", 2, 20, 12, Fading.Rayleigh, 1, "unequal-noise")]
    [InlineData("interferer", -3, "qpsk", 64, 20, -6, Fading.Rayleigh, 1, "interference")]
    [InlineData("interferer", 40, "16qam", 8, 12, 10, Fading.Rayleigh, 1, "interference")]
    [InlineData("interferer", 10, "qpsk", 16, 12, 0, Fading.Fixed, 1, "interference")]
    [InlineData("interferer", 20, "bpsk", 2, 48, 12, Fading.Rayleigh, 1, "interference")]
    [InlineData("neighbour", 10, "qpsk", 16, 12, 0, Fading.Fixed, 1, "interference")]
    [InlineData("tone", 10, "8psk", 16, 20, 5, Fading.Correlated, 1, "interference")]
    [InlineData("two", 10, "qpsk", 32, 20, 0, Fading.Rayleigh, 3, "interference")]
    [InlineData("dc", -10, "qpsk", 64, 20, -6, Fading.Rayleigh, 1, "dc-offset")]
    [InlineData("dc", 30, "qpsk", 8, 12, 5, Fading.Rayleigh, 1, "dc-offset")]
    [InlineData("dc", 10, "16qam", 16, 20, 8, Fading.Fixed, 1, "dc-offset")]
    [InlineData("dc", 15, "qpsk", 1, 20, 20, Fading.Rayleigh, 1, "dc-offset")]
    [InlineData("all", 15, "qpsk", 16, 20, 2, Fading.Rayleigh, 1, "interference dc-offset unequal-noise")]
    public void Noise_is_named_and_the_estimate_ends_the_warning(
        string fault, double decibels, string modulation, int antennas, int slots, double snrDb, Fading fading, int users,
            string codes)
    {
        Scene scene = Scene.Draw(modulation, antennas, slots, snrDb, 100, fading, users).With(fault, decibels);

        Says(scene.Warnings(), codes, "--noise estimate");
        Assert.Empty(scene.Warnings(options: new() { Noise = scene.EstimateNoise() }));
    }

    [Theory]
    [InlineData("16qam", 16, 12, 10, 3.162, 0, 1)]
    [InlineData("16qam", 64, 48, 2, 0.745, -45, 1)]
    [InlineData("64qam", 8, 20, 22, 6.48, 0, 1)]
    [InlineData("256qam", 32, 20, 22, 0.3, 10, 1)]
    [InlineData("qpsk", 100, 20, -8, 1, 45, 1)]
    [InlineData("qpsk", 16, 168, 0, 1, 30, 1)]
    [InlineData("qpsk", 1, 20, 25, 1, 45, 1)]
    [InlineData("8psk", 16, 12, 10, 1, 22, 1)]
    [InlineData("16qam", 32, 20, 10, 3.162, 0, 2)]
    public void Pilots_of_another_size_or_phase_are_named(
        string modulation, int antennas, int slots, double snrDb, double size, double degrees, int users)
    {
        Scene scene = Scene.Draw(modulation, antennas, slots, snrDb, 60, users: users);
        Complex factor = Complex.FromPolarCoordinates(size, double.DegreesToRadians(degrees));

        Says(
            (scene with
            {
                Pilots =
                Pilots.Shared([.. scene.Pilots.ForBlock(0).ToArray().Select(pilot => pilot * factor)], users)
            }).Warnings(),
            "pilots", "--pilots");
    }

    [Theory]
    [InlineData("16qam", 16, 10, new[] { 0 }, new[] { 1 })]
    [InlineData("64qam", 32, 15, new[] { 0 }, new[] { 19 })]
    [InlineData("16qam", 8, 14, new[] { 7 }, new[] { 19 })]
    [InlineData("qpsk", 16, 0, new[] { 0, 10 }, new[] { 1, 11 })]
    public void Pilots_in_other_slots_are_found(string modulation, int antennas, double snrDb, int[] truth, int[] given)
    {
        Constellation points = Constellation.Parse(modulation);
        Scene scene = Scene.Draw(points, Pilots.InSlots(points, 20, truth), antennas, snrDb, 80, Fading.Rayleigh, new Random(1));

        Says((scene with { Pilots = Pilots.InSlots(points, 20, given) })
            .Warnings(), "pilots", $"--pilot-slots {string.Join(',', truth)},");
    }

    [Theory]
    [InlineData("16qam", "qpsk", 64, 2, Fading.Rayleigh, 1)]
    [InlineData("16qam", "qpsk", 16, 10, Fading.Fixed, 1)]
    [InlineData("16qam", "qpsk", 1, 28, Fading.Rayleigh, 1)]
    [InlineData("16qam", "qpsk", 32, 10, Fading.Rayleigh, 2)]
    [InlineData("64qam", "16qam", 16, 16, Fading.Rayleigh, 1)]
    [InlineData("256qam", "64qam", 16, 25, Fading.Rician, 1)]
    [InlineData("8psk", "qpsk", 16, 5, Fading.Rayleigh, 1)]
    [InlineData("qpsk", "bpsk", 16, 0, Fading.Rayleigh, 1)]
    [InlineData("qpsk", "16qam", 16, 5, Fading.Rayleigh, 1)]
    [InlineData("qpsk", "8psk", 16, 5, Fading.Rayleigh, 1)]
    [InlineData("bpsk", "qpsk", 16, 0, Fading.Rayleigh, 1)]
    [InlineData("16qam", "64qam", 16, 14, Fading.Rayleigh, 1)]
    public void The_constellation_that_was_sent_is_named(
        string truth, string given, int antennas, double snrDb, Fading fading, int users)
    {
        Constellation points = Constellation.Parse(given);
        Scene scene = Scene.Draw(truth, antennas, 20, snrDb, 60, fading, users);

        Says((scene with { Constellation = points, Pilots = Pilots.Orthogonal(points, 20, users) })
            .Warnings(), "constellation", $"--modulation {truth}");
    }

    [Theory]
    [InlineData("qpsk", "16qam", -7)]
    [InlineData("8psk", "16qam", -5)]
    [InlineData("16qam", "64qam", -2)]
    public void A_constellation_that_hides_in_the_noise_of_large_blocks_is_named(string truth, string given, double snrDb)
    {
        Constellation points = Constellation.Parse(given);
        Scene scene = Scene.Draw(truth, 100, 168, snrDb, 16);

        Says((scene with { Constellation = points, Pilots = Pilots.Last(points, 168) }).Warnings(), "constellation", truth);
    }

    [Theory]
    [InlineData("qpsk", 100, 20, -6, 40, "block,slot,antenna")]
    [InlineData("16qam", 8, 48, 12, 40, "block,slot,antenna")]
    [InlineData("64qam", 16, 16, 18, 40, "block,slot,antenna")]
    [InlineData("qpsk", 16, 12, 0, 50, "antenna,slot,block")]
    [InlineData("16qam", 16, 12, 10, 50, "antenna,block,slot")]
    [InlineData("qpsk", 16, 12, 0, 50, "slot,antenna,block")]
    public void The_true_order_of_the_axes_is_named(
        string modulation, int antennas, int slots, double snrDb, int count, string order)
    {
        Scene scene = Scene.Draw(modulation, antennas, slots, snrDb, count);
        (int Length, int Stride)[] axes =
            [.. order.Split(',')
                .Select(name => name == "block" ? (count, antennas * slots) : name == "slot" ? (slots, 1) : (antennas, slots))];
        Scene stored = (scene with { Antennas = axes[1].Length, Pilots = Pilots.Last(scene.Constellation, axes[2].Length) })
            .Map((_, first, second, third) =>
                scene.Samples[first * axes[0].Stride + second * axes[1].Stride + third * axes[2].Stride]);

        Says(stored.Warnings(), "axes", $"fits as {order}.");
    }

    [Theory]
    [InlineData("qpsk", 32, 48, 0, 3, Fading.Rayleigh, 1)]
    [InlineData("qpsk", 100, 20, -5, 2, Fading.Fixed, 1)]
    [InlineData("qpsk", 8, 168, 5, 20, Fading.Rayleigh, 1)]
    [InlineData("16qam", 16, 12, 12, 1, Fading.Rayleigh, 1)]
    [InlineData("16qam", 16, 48, 10, 4, Fading.Rayleigh, 1)]
    [InlineData("64qam", 4, 20, 25, 0.6, Fading.Rayleigh, 1)]
    [InlineData("qpsk", 1, 48, 20, 2, Fading.Rayleigh, 1)]
    [InlineData("qpsk", 32, 24, 3, 2, Fading.Rayleigh, 2)]
    public void A_turning_phase_is_drift(
        string modulation, int antennas, int slots, double snrDb, double radians, Fading fading, int users) =>
        Says(Scene.Draw(modulation, antennas, slots, snrDb, 30, fading, users).Turning(radians)
            .Warnings(), "drift", "--detector joint");

    [Theory]
    [InlineData("qpsk", 0, 40)]
    [InlineData("16qam", 12, 40)]
    [InlineData("qpsk", 10, 1)]
    public void Antennas_that_fade_apart_are_drift(string modulation, double snrDb, int count)
    {
        Scene scene = Scene.Draw(modulation, 32, 48, snrDb, count).Map((sample, block, antenna, slot) =>
            sample * Complex.FromPolarCoordinates(1, 3 * Math.Cos(block + antenna * antenna) * slot / 48));

        Says(scene.Warnings(), "drift", "--detector joint");
    }

    [Fact]
    public void A_frequency_offset_is_not_blamed_on_the_pilots_and_joint_may_have_it()
    {
        Scene scene = Scene.Draw("qpsk", 16, 24, 3, 40)
            .Map((sample, _, _, slot) => sample * Complex.FromPolarCoordinates(1, 0.1 * slot));

        Says(scene.Warnings(withSent: true), "drift", "--detector joint");
        Assert.Empty(scene.Warnings(withSent: true, new() { Kind = DetectorKind.Joint }));
    }

    [Fact]
    public void The_noise_estimate_does_not_hide_a_fault_of_a_steady_channel()
    {
        Scene scene = Scene.Draw("16qam", 16, 20, 10, 60, Fading.Fixed);
        Scene other = scene with { Constellation = Constellation.Qpsk, Pilots = Pilots.Last(Constellation.Qpsk, 20) };
        static IReadOnlyList<FitWarning> Whitened(Scene faulty) =>
            faulty.Warnings(options: new() { Noise = faulty.EstimateNoise() });

        Says(Whitened(other), "constellation", "16qam");
        Says(Whitened(other.With("interferer", 10)), "constellation", "16qam");
        Says(Whitened(scene.Turning(2)), "drift", "joint");
        Assert.NotEmpty(Whitened(scene.Turning(2).With("interferer", 10)));
    }

    [Fact]
    public void Padding_is_a_misfit() => Says(
        Scene.Draw("qpsk", 8, 20, 10, 10).Map((sample, _, _, slot) => slot is > 3 and < 9 ? 0 : sample).Warnings(), "misfit",
        "Slot 4 holds exact zeros");

    [Fact]
    public void A_user_too_many_is_interference_and_a_click_is_a_misfit()
    {
        Scene two = Scene.Draw("qpsk", 32, 20, 0, 60, users: 2);
        var random = new Random(1);

        Says((two with { Pilots = Pilots.Last(Constellation.Qpsk, 20) }).Warnings(), "interference", "--users");
        Says(two.Map((sample, _, _, slot) => slot == 5 ? sample + 1.5 * RandomBlocks.Gaussian(random) : sample)
            .Warnings(), "misfit", "--plot");
    }

    [Theory]
    [InlineData("qpsk", 1, 200)]
    [InlineData("16qam", 1, 3)]
    [InlineData("8psk", 2, 20)]
    public void A_mirror_image_shows_in_the_symbols_sent(string modulation, int users, int count)
    {
        Scene scene = Scene.Draw(modulation, 16, 20, 12, count, users: users);
        Scene swapped = scene.Map((sample, _, _, _) => new Complex(sample.Imaginary, sample.Real));

        Says(swapped.Warnings(withSent: true), "mirrored", "Give --mirror");
        Says(scene.Warnings(withSent: true, new() { Mirror = true }), "mirrored", "Leave out --mirror");
        Assert.Empty(swapped.Warnings(withSent: true, new() { Mirror = true }));
    }

    [Fact]
    public void A_mirror_image_shows_in_pilots_of_several_phases() =>
        Says(Scene.Draw("qpsk", 32, 12, 5, 50, users: 3).Map((sample, _, _, _) => Complex.Conjugate(sample))
            .Warnings(withSent: true), "mirrored", "--mirror");

    [Fact]
    public void The_symbols_sent_show_pilots_that_the_samples_cannot()
    {
        Scene first =
            Scene.Draw(Constellation.Qpsk, Pilots.InSlots(Constellation.Qpsk, 12, [0]), 16, 0, 50, default, new Random(1));
        Scene moved = first with { Pilots = Pilots.Last(Constellation.Qpsk, 12) };
        Scene turned = first with { Pilots = Pilots.Shared([-Constellation.Qpsk.Corner, .. new Complex[11]]) };
        Complex[] data = [.. first.Sent.Where((_, at) => at % 12 > 0)];

        Assert.Empty(moved.Warnings());
        Says(moved.Warnings(withSent: true), "pilots", "the same in every block in slot 0");
        Says((turned with { Sent = data }).Warnings(withSent: true), "pilots", "180 degrees");
        Assert.Empty((first with { Sent = data }).Warnings(withSent: true));
        Assert.Empty((first with { Sent = [.. first.Sent.Select(symbol => 3 * symbol)] }).Warnings(withSent: true));
    }

    [Fact]
    public void A_stream_gives_the_same_warnings_in_any_batches_and_a_late_fault_shows()
    {
        Scene clean = Scene.Draw("qpsk", 8, 12, 5, 3000), loud = clean.With("loud", 15);
        Scene scene =
            clean.Map((sample, block, antenna, slot) => block < 2000 ? sample : loud.Samples[(block * 8 + antenna) * 12 + slot]);
        var check = new FitCheck(scene.Constellation);
        foreach (Complex[] batch in scene.Samples.Chunk(37 * 8 * 12))
            check.Add(batch, 8, scene.Pilots);

        Assert.Equal("unequal-noise", scene.Warnings()[0].Code);
        Assert.Equal(scene.Warnings(), check.Warnings(TestContext.Current.CancellationToken));
    }

    private static string Worded(FitWarning warning) => warning.MessageIn(TestWording.Dashed);

    private static void Says(IReadOnlyList<FitWarning> warnings, string codes, string phrase)
    {
        string all = string.Join('\n', warnings);
        Assert.True(string.Join(' ', warnings.Select(warning => warning.Code)) == codes, all);
        Assert.True(warnings.All(warning => Worded(warning).Contains(phrase, StringComparison.Ordinal)), all);
        Assert.All(warnings, warning => Assert.EndsWith("not to be trusted.", warning.Message, StringComparison.Ordinal));
    }
}
