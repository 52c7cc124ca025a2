using System.Numerics;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Tests.Exact;

/// <summary>Inputs at the ends of the range of a double, where sums cancel and products overflow or underflow.</summary>
public sealed class ExtremeInputTests
{
    // What a proof allows, as a difference of base-2 logarithms.
    private static readonly double Allowed = Math.Log2(1 + 1e-6);

    [Fact]
    public void A_tiny_pilot_beside_a_zero_point_keeps_its_energy()
    {
        foreach (DetectorOptions search in RandomProblems.Searches)
        {
            DetectionResult result = Detect([0, 1], [0, 0, 1e-9], [-2, 2, -2, 1, -1, -2], search);
            Assert.True(result.Proven[0]);
            Assert.Equal(8, result.Objective[0], 1e-12);
        }
    }

    [Theory]
    [InlineData(1e-170, 1)]
    [InlineData(1e-292, 1)]
    [InlineData(1e-300, 1)]
    [InlineData(5e-324, 1e-3)]
    [InlineData(1e-282, 1e29)]
    [InlineData(1e140, 1e-30)]
    public void The_scale_of_samples_and_symbols_changes_no_decision(double sample, double symbol)
    {
        foreach (DetectorOptions search in RandomProblems.Searches.Append(new() { Kind = DetectorKind.Fast }))
        {
            DetectionResult result = Detect([symbol, -symbol], [0, 0, 0, symbol], [sample, -sample, -sample, sample], search);
            Assert.Equal([0, 1, 1, -1], result.Indices.ToArray());
            Assert.Equal(search.Kind != DetectorKind.Fast, result.Proven[0]);
            Assert.Equal(4 * sample * sample, result.Objective[0], 1e-12 * sample * sample);
            Assert.Equal(1, result.Channel[0].Real / (sample / symbol), 1e-9);
            Assert.Equal(1, result.BeamformingWeights(0)[0].Magnitude, 1e-12);
        }
    }

    /// <summary>Set NOCSI_LONG_RUN to a factor for a longer run.</summary>
    [Theory]
    [MemberData(nameof(RandomProblems.Widths), MemberType = typeof(RandomProblems))]
    public void Proofs_and_bounds_hold_in_exact_arithmetic(int width)
    {
        int problems = 200 * RandomProblems.LongRun, unproven = 0;
        for (int seed = 0; seed < problems; seed++)
        {
            (Complex[] points, Complex[] pilots, Complex[] samples) = Draw(new Random(width + 1000 * seed));
            var oracle = new IntegerOracle(samples, pilots, points);
            double best = oracle.LogBest();
            foreach (DetectorOptions search in RandomProblems.Searches)
            {
                DetectionResult result = Detect(points, pilots, samples, search with { Width = (VectorWidth)width });
                string label = $"seed {seed}, {search.Kind} {search.Route}";
                double found = oracle.LogObjective(result.Indices);
                Assert.True(!result.Proven[0] || found >= best - Allowed, $"{label}: a false proof");
                Assert.True(Math.Log2(result.UpperBound[0] + 1e-320) >= best - Allowed, $"{label}: a false bound");
                Assert.True(double.IsFinite(result.UpperBound[0] + result.Objective[0] + result.NoiseVariance[0]), label);
                Assert.All(result.Channel.ToArray(), gain => Assert.True(Complex.IsFinite(gain), label));
                unproven += search == RandomProblems.Searches[0] && !result.Proven[0] ? 1 : 0;
            }
        }

        // Only an objective that cancels to nothing may be left unproven.
        Assert.InRange(unproven, 0, problems / 100);
    }

    [Theory]
    [InlineData("qpsk", 64, 168, -5, 16, 0)]
    [InlineData("qpsk", 64, 168, -5, 16, 1e-6)]
    [InlineData("qpsk", 200, 64, -8, 40, 0)]
    [InlineData("bpsk", 4, 300, 6, 200, 1e-20)]
    [InlineData("8psk", 16, 30, 6, 20, 0)]
    [InlineData("16qam", 8, 168, 12, 60, 0)]
    public void Empty_slots_cost_little_work(string modulation, int antennas, int slots, double snrDb, int empty, double level)
    {
        RandomBlocks blocks = RandomBlocks.Draw(Constellation.Parse(modulation), antennas, slots, snrDb, count: 5)
            .Map((sample, _, slot) => slot < empty ? sample * level : sample);
        DetectionResult result = blocks.Detect(new DetectorOptions { MaxWork = 3_000_000, Threads = 1 });
        Assert.Equal(blocks.Count, result.Proven.Count(true));
    }

    [Fact]
    public void A_search_that_is_not_the_papers_is_refused() => Assert.Throws<ArgumentOutOfRangeException>(
        () => new PaperWorker<Simd128<double>>(DetectorKind.Ml, Constellation.Qpsk, slots: 4, new DetectorOptions()));

    private static DetectionResult Detect(Complex[] points, Complex[] pilots, Complex[] samples, DetectorOptions search) =>
        new Detector(Constellation.FromPoints(points), Pilots.Shared(pilots), search with { Threads = 1, MaxWork = 300_000 })
            .Detect(samples, samples.Length / pilots.Length);

    private static (Complex[] Points, Complex[] Pilots, Complex[] Samples) Draw(Random random)
    {
        double unit = OneOf(1, 1, 1e-29, 1e29), near = OneOf(1e-3, 1e-7, 1e-9, 1e-14), tiny = OneOf(1e-5, 1e-9, 1e-20, 1e-200);
        Complex[] shape = OneOf<Complex[]>(
            [0, 1], [0, 1, -1], [0, tiny, 1], [tiny, -tiny, 1, -1], [1, 1 + near], [1, new(1, near), -1],
            [0, 1, new(0, 1), -1, new(0, -1)], [1, -1], Constellation.Qpsk.Points.ToArray());
        Complex[] points = [.. shape.Select(point => point * unit)];

        int dataSlots = random.Next(1, points.Length > 3 ? 4 : 6), antennas = random.Next(1, 4);
        var pilots = new Complex[dataSlots + random.Next(1, 3)];
        for (int slot = dataSlots; slot < pilots.Length; slot++)
        {
            double size = Math.Clamp(unit * OneOf(1, 1, tiny, 1e-3, 1e4, 1e9, 1e60), 2e-30, 5e29);
            pilots[slot] = size * OneOf(1, -1, Complex.FromPolarCoordinates(1, 0.7));
        }

        random.Shuffle(pilots);

        // Small whole numbers make exact ties and sums of exactly zero.
        bool whole = random.Next(3) == 0;
        double scale = OneOf(1, 1, 1e-321, 1e-292, 1e-160, 1e-22, 1e18, 1e138), noise = OneOf(0, 1e-8, 0.1, 1);
        Complex[] sent = [.. pilots.Select(pilot => pilot == Complex.Zero ? OneOf(shape) : pilot / pilot.Magnitude)];
        double[] levels = [.. pilots.Select(_ => OneOf(1, 1, 1, 1, 1, 0, tiny))];
        var samples = new Complex[antennas * pilots.Length];
        for (int antenna = 0, at = 0; antenna < antennas; antenna++)
        {
            Complex channel = RandomBlocks.Gaussian(random);
            for (int slot = 0; slot < pilots.Length; slot++)
            {
                Complex sample = whole ? random.Next(-2, 3) : channel * sent[slot] + noise * RandomBlocks.Gaussian(random);
                samples[at++] = sample * levels[slot] * scale;
            }
        }

        return (points, pilots, samples);

        T OneOf<T>(params T[] choices) => choices[random.Next(choices.Length)];
    }
}
