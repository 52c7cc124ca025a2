using System.Numerics;
using static Nocsi.Tests.Support.RandomBlocks;

namespace Nocsi.Tests.Fit;

public enum Fading
{
    Rayleigh,
    Fixed,
    Rician,
    Correlated,
}

/// <summary>
/// Blocks of any number of users and kind of channel, and the faults that can befall them. The noise has variance 1.
/// </summary>
internal sealed record Scene(
    Constellation Constellation, Pilots Pilots, int Antennas, Complex[] Samples, Complex[] Sent, Complex[] Channel)
{
    public int Slots => Pilots.Slots;

    public int Count => Samples.Length / (Antennas * Slots);

    public static Scene Draw(string modulation, int antennas, int slots, double snrDb, int count, Fading fading =
        default, int users = 1)
    {
        Constellation constellation = Constellation.Parse(modulation);
        return Draw(constellation, Pilots.Orthogonal(constellation, slots, users), antennas, snrDb, count, fading,
            new Random(antennas + count));
    }

    public static Scene Draw(
        Constellation constellation, Pilots pilots, int antennas, double snrDb, int count, Fading fading, Random random)
    {
        (int slots, int users, double gain) = (pilots.Slots, pilots.Users, Math.Pow(10, snrDb / 20));
        Complex[] steady = Vector(users * antennas, random), samples = Vector(count * antennas * slots, random);
        (var sent, var channel) = (new Complex[count * users * slots], new Complex[count * users * antennas]);
        for (int row = 0; row < count * users; row++)
        {
            (int block, int user) = Math.DivRem(row, users);
            for (int slot = 0; slot < slots; slot++)
            {
                sent[row * slots + slot] = pilots.IsData(block, slot)
                    ? constellation.Points[random.Next(constellation.Points.Length)]
                    : pilots.ForBlock(block)[user * slots + slot];
            }

            Complex chain = Gaussian(random);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                chain = 0.9 * chain + Math.Sqrt(1 - 0.9 * 0.9) * Gaussian(random);
                Complex fixedPart = steady[user * antennas + antenna];
                Complex link = channel[row * antennas + antenna] = gain * fading switch
                {
                    Fading.Fixed => fixedPart,
                    Fading.Rician => 0.9 * fixedPart / fixedPart.Magnitude + Math.Sqrt(1 - 0.9 * 0.9) * Gaussian(random),
                    Fading.Correlated => chain,
                    _ => Gaussian(random),
                };
                for (int slot = 0; slot < slots; slot++)
                    samples[(block * antennas + antenna) * slots + slot] += link * sent[row * slots + slot];
            }
        }

        return new Scene(constellation, pilots, antennas, samples, sent, channel);
    }

    public static Complex[] Vector(int length, Random random) => [.. Enumerable.Range(0, length).Select(_ => Gaussian(random))];

    /// <summary>Changes each sample, given its block, antenna and slot.</summary>
    public Scene Map(Func<Complex, int, int, int, Complex> change) =>
        this with
        {
            Samples =
            [.. Samples.Select((sample, at) => change(sample, at / Slots / Antennas, at / Slots % Antennas, at % Slots))]
        };

    public Scene With(string fault, double decibels)
    {
        (var random, double size) = (new Random(7), Math.Pow(10, decibels / 20));
        Complex[] direction = Vector(Antennas, random), second = Vector(Antennas, random);
        Complex[] wave = Vector(2 * Count * Slots, random);
        double[] uniform = [.. Enumerable.Range(0, Math.Max(Antennas, Count)).Select(_ => random.NextDouble())];
        return fault switch
        {
            "none" => this,
            "loud" => Map((sample, _, antenna, _) => antenna == Antennas / 2 ? size * Gaussian(random) : sample),
            "gains" => Map((sample, _, antenna, _) => sample * Math.Pow(size, (double)antenna / (Antennas - 1))),
            "dc" => Map((sample, _, antenna, _) => sample + size * direction[antenna]),
            "interferer" =>
                Map((sample, block, antenna, slot) => sample + size * direction[antenna] * wave[block * Slots + slot]),
            "two" => With("interferer", decibels)
                .Map((sample, block, antenna, slot) => sample + size * second[antenna] * wave[^(block * Slots + slot + 1)]),
            "neighbour" => Map((sample, block, antenna, slot) =>
                sample + size * direction[antenna] * Constellation.Points[Constellation.Nearest(wave[block * Slots + slot])]),
            "tone" => Map((sample, block, antenna, slot) =>
                sample + direction[antenna] * Complex.FromPolarCoordinates(size, 0.7 * (block * Slots + slot))),
            "all" => With("dc", decibels).With("loud", decibels).Map((sample, block, antenna, slot) =>
                (sample + size * second[antenna] * wave[block * Slots + slot]) * (1 + 3 * uniform[antenna])),
            _ => throw new ArgumentException(fault),
        };
    }

    /// <summary>Each block's phase turns by up to this many radians, either way.</summary>
    public Scene Turning(double radians) =>
        Map((sample, block, _, slot) => sample * Complex.FromPolarCoordinates(1, radians * Math.Cos(2.4 * block) * slot / Slots));

    public Detector Detector(DetectorOptions? options = null) =>
        new(Constellation, Pilots, (options ?? new()) with { Threads = 1 });

    public DetectionResult Detect(DetectorOptions? options = null) => Detector(options).Detect(Samples, Antennas);

    public NoiseModel EstimateNoise() => Detector().EstimateNoise(Samples, Antennas);

    public IReadOnlyList<FitWarning> Warnings(bool withSent = false, DetectorOptions? options = null) =>
        Detector(options).CheckFit(Samples, Antennas, withSent ? Sent : []);

    public double ErrorRate(DetectorOptions? options = null)
    {
        DetectionResult result = Detect(options);
        return Enumerable.Range(0, Sent.Length).Where(at => result.Indices[at] >= 0)
            .Average(at => result.Symbols[at] == Sent[at] ? 0.0 : 1);
    }
}
