using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Nocsi.Tests.Baselines;

/// <summary>
/// Blocks <c>X = H S + noise</c> of any number of users on Rayleigh channels, with the index sent in each slot.
/// </summary>
internal sealed record UplinkBlocks(
    Constellation Constellation, Pilots Pilots, int Antennas, double NoiseVariance, Complex[] Samples, int[] Sent)
{
    /// <summary>A free set with no symmetry, whose size is no power of two.</summary>
    public static Constellation FivePoints { get; } = Constellation.FromPoints([0, 1, new(0, 1.3), -1.2, new(0.4, -1)]);

    public int Count => Sent.Length / (Pilots.Users * Pilots.Slots);

    /// <summary>What a simulation knows about these blocks.</summary>
    public DetectorOptions Informed => new() { NoiseVariance = NoiseVariance, ChannelVariance = 1 };

    /// <summary>Each user is <paramref name="stepDb"/> stronger than the one before.</summary>
    public static UplinkBlocks Draw(
        Constellation constellation, Pilots pilots, int antennas, double snrDb, int count, int seed = 1, double stepDb = 0)
    {
        var random = new Random(seed);
        (int users, int slots) = (pilots.Users, pilots.Slots);
        double variance = constellation.Geometry.MeanEnergy * Math.Pow(10, -snrDb / 10);
        Complex[] samples =
            [.. Enumerable.Range(0, count * antennas * slots).Select(_ => Math.Sqrt(variance) * Gaussian(random))];
        int[] sent = [.. Enumerable.Range(0, count * users * slots)
            .Select(at => pilots.IsData(at / (users * slots), at % slots) ? random.Next(constellation.Points.Length) : -1)];
        for (int row = 0; row < count * users; row++)
        {
            (int block, int user) = Math.DivRem(row, users);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                Complex channel = Math.Pow(10, user * stepDb / 20) * Gaussian(random);
                for (int slot = 0; slot < slots; slot++)
                {
                    int index = sent[row * slots + slot];
                    Complex symbol = index < 0 ? pilots.ForBlock(block)[user * slots + slot] : constellation.Points[index];
                    samples[(block * antennas + antenna) * slots + slot] += channel * symbol;
                }
            }
        }

        return new UplinkBlocks(constellation, pilots, antennas, variance, samples, sent);
    }

    /// <summary>Each user in turn sends two pilots while the others are silent.</summary>
    public static Pilots TakingTurns(int slots, int users) => Pilots.Shared(
        [.. Enumerable.Range(0, users * slots)
            .Select(at => at % slots / 2 == at / slots ? new Complex(1 - at % 2 * 2, 0) : 0)], users);

    /// <summary>Gaussian pilots, far from orthogonal, whose values, slots and number change from block to block.</summary>
    public static Pilots Scattered(int slots, int users, int count, int seed = 1)
    {
        var random = new Random(seed);
        var values = new Complex[count * users * slots];
        for (int block = 0; block < count; block++)
        {
            foreach (int slot in Enumerable.Range(0, slots).OrderBy(_ => random.Next()).Take(users + block % 3))
            {
                for (int user = 0; user < users; user++)
                    values[(block * users + user) * slots + slot] = Gaussian(random);
            }
        }

        return Pilots.PerBlock(values, slots, users);
    }

    /// <summary>Small blocks of every shape that the kernels tell apart, with errors enough to tell detectors apart.</summary>
    public static UplinkBlocks Any(int seed, int count)
    {
        var random = new Random(seed);
        Constellation constellation = seed % 7 < 6 ? Constellation.Standard[seed % 7] : FivePoints;
        int users = ((int[])[1, 1, 2, 3, 1, 5])[seed % 6], slots = 2 * users + 1 + random.Next(12);
        int antennas = users + random.Next(70);
        Pilots pilots = random.Next(3) switch
        {
            0 => Pilots.Orthogonal(constellation, slots, users),
            1 => TakingTurns(slots, users),
            _ => Scattered(slots, users, count, seed),
        };
        double snrDb = 3 * constellation.BitsPerSymbol + 3 - 10 * Math.Log10(antennas);
        return Draw(constellation, pilots, antennas, snrDb, count, seed, stepDb: 1);
    }

    public Matrix<Complex> Block(int block) => Matrix<Complex>.Build.Dense(
        Antennas, Pilots.Slots, (antenna, slot) => Samples[(block * Antennas + antenna) * Pilots.Slots + slot]);

    /// <summary>Arranges one block's share of an array that is <c>[block, user, any]</c>.</summary>
    public Matrix<Complex> ByUser(ReadOnlySpan<Complex> values, int block) => Matrix<Complex>.Build.DenseOfRowMajor(
        Pilots.Users, values.Length / Count / Pilots.Users,
        values.Slice(block * values.Length / Count, values.Length / Count).ToArray());

    public UplinkBlocks Scaled(double factor) =>
        this with { Samples = [.. Samples.Select(sample => sample * factor)], NoiseVariance = NoiseVariance * factor * factor };

    public DetectionResult Detect(DetectorKind kind, DetectorOptions? options = null) =>
        new Detector(Constellation, Pilots, (options ?? new()) with { Kind = kind, Threads = 1 })
            .Detect(Samples, Antennas, reuse: null, TestContext.Current.CancellationToken);

    /// <summary>The symbol error rate, and its standard error over blocks.</summary>
    public (double Rate, double Error) SymbolErrors(DetectionResult result)
    {
        int[] found = result.Indices.ToArray();
        double[] rates = [.. Sent.Zip(found).Chunk(Sent.Length / Count)
            .Select(block => block.Where(pair => pair.First >= 0).Average(pair => pair.First == pair.Second ? 0.0 : 1))];
        double mean = rates.Average();
        return (mean, Math.Sqrt(rates.Average(rate => (rate - mean) * (rate - mean)) / Count));
    }

    private static Complex Gaussian(Random random) => RandomBlocks.Gaussian(random);
}
