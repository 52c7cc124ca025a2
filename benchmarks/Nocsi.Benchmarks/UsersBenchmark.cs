using System.Numerics;

namespace Nocsi.Benchmarks;

/// <summary>Several users: how often <c>ml</c> gives a proof and how soon, and the others beside it.</summary>
internal static class UsersBenchmark
{
    private const int Blocks = 1000;
    private const int GuessRuns = 15;

    private static readonly Uplink[] Proofs =
    [
        new(2, "qpsk", 100, 20, -9),
        new(2, "16qam", 100, 12, -2),
        new(4, "qpsk", 100, 20, -4),
        new(4, "qpsk", 100, 20, -6),
    ];

    private static readonly Uplink[] Guesses = [new(4, "qpsk", 100, 20, -8), new(4, "qpsk", 16, 20, -1)];

    public static void Run()
    {
        Table.Start("users", "blocks", "proven", "median", "99th percentile", "mean");
        foreach (Uplink uplink in Proofs)
            TimeProofs(uplink, Blocks);
        Table.Start(
            "users", "blocks", "symbol error rate: `ml-iterative`", "`fast`", "ratio", "time: `ml-iterative`", "`fast`", "ratio");
        foreach (Uplink uplink in Guesses)
            TimeGuess(uplink, Blocks);
    }

    public static void TimeProofs(Uplink uplink, int blocks)
    {
        Complex32[][] samples = [.. uplink.Draw(blocks).Samples.Chunk(uplink.Antennas * uplink.Slots)];
        Detector detector = uplink.Detector(DetectorKind.Ml);
        DetectionResult result = detector.Detect(samples[0], uplink.Antennas);
        int proven = 0;
        double[] times = new double[blocks];
        for (int block = 0; block < blocks; block++)
        {
            times[block] = Timing.Seconds(() => detector.Detect(samples[block], uplink.Antennas, result));
            proven += result.Proven[0] ? 1 : 0;
        }

        Array.Sort(times);
        Table.Row(
            $"{uplink.Users}", $"{uplink}", $"{proven} of {blocks}", Timing.Show(times[blocks / 2]),
            Timing.Show(times[blocks * 99 / 100]), Timing.Show(times.Average()));
    }

    public static void TimeGuess(Uplink uplink, int blocks)
    {
        (Complex32[] samples, int[] sent) = uplink.Draw(blocks);
        Detector[] detectors = [uplink.Detector(DetectorKind.MlIterative), uplink.Detector(DetectorKind.Fast)];
        DetectionResult[] results = [.. detectors.Select(detector => detector.Detect(samples, uplink.Antennas))];
        double[] errors = [.. results.Select(result => sent.Zip(result.Indices.ToArray())
            .Where(pair => pair.First >= 0).Average(pair => pair.First == pair.Second ? 0.0 : 1))];

        // The two take turns, so that a slow spell of the machine meets both.
        double[] times = [double.MaxValue, double.MaxValue];
        for (int run = 0; run < 2 * GuessRuns; run++)
        {
            double seconds = Timing.Seconds(() => detectors[run % 2].Detect(samples, uplink.Antennas, results[run % 2]));
            times[run % 2] = Math.Min(times[run % 2], seconds / blocks);
        }

        Table.Row(
            $"{uplink.Users}", $"{uplink}", $"{errors[0]:G2}", $"{errors[1]:G2}", $"{errors[1] / errors[0]:F2}",
            Timing.Show(times[0]), Timing.Show(times[1]), $"{times[1] / times[0]:F2}");
    }

    /// <summary>Users of equal power on Rayleigh channels, with the default pilots.</summary>
    internal sealed record Uplink(int Users, string Modulation, int Antennas, int Slots, double SnrDb)
    {
        private Constellation Constellation => Constellation.Parse(Modulation);

        private Pilots Pilots => Pilots.Orthogonal(Constellation, Slots, Users);

        public Detector Detector(DetectorKind kind) => new(Constellation, Pilots, new() { Kind = kind, Threads = 1 });

        /// <summary>The samples, and the index sent by each user in each slot, or -1.</summary>
        public (Complex32[] Samples, int[] Sent) Draw(int blocks)
        {
            var random = new Random(1);
            (Complex[] pilots, Complex[] points) = (Pilots.ForBlock(0).ToArray(), Constellation.Points.ToArray());
            (List<Complex32> samples, List<int> sent) = ([], []);
            for (int block = 0; block < blocks; block++)
            {
                int[] indices = [.. pilots.Select(pilot => pilot == 0 ? random.Next(points.Length) : -1)];
                sent.AddRange(indices);
                for (int antenna = 0; antenna < Antennas; antenna++)
                {
                    Complex[] channel = [.. Enumerable.Range(0, Users).Select(_ => RandomBlocks.Gaussian(random))];
                    for (int slot = 0; slot < Slots; slot++)
                    {
                        Complex sample = Math.Pow(10, -SnrDb / 20) * RandomBlocks.Gaussian(random);
                        for (int at = slot; at < indices.Length; at += Slots)
                            sample += channel[at / Slots] * (indices[at] < 0 ? pilots[at] : points[indices[at]]);
                        samples.Add((Complex32)sample);
                    }
                }
            }

            return ([.. samples], [.. sent]);
        }

        public override string ToString() => $"{Modulation} {Antennas} x {Slots}, {SnrDb} dB";
    }
}
