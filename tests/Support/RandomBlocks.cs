using System.Numerics;

namespace Nocsi.Tests.Support;

/// <summary>
/// Blocks from the plain model <c>X = h x + noise</c> with a Rayleigh channel, made without any of the product's generators.
/// </summary>
internal sealed record RandomBlocks(Constellation Constellation, Pilots Pilots, int Antennas, Complex32[] Samples, Complex[] Sent)
{
    public int Slots => Pilots.Slots;

    public int Count => Sent.Length / Slots;

    public static RandomBlocks Draw(
        Constellation constellation, int antennas, int slots, double snrDb, int count, int seed = 1) =>
        Draw(constellation, Pilots.Last(constellation, slots), antennas, snrDb, count, new Random(seed));

    public static RandomBlocks Draw(
        Constellation constellation, Pilots pilots, int antennas, double snrDb, int count, Random random)
    {
        int slots = pilots.Slots;
        double noise = Math.Sqrt(constellation.Geometry.MeanEnergy) * Math.Pow(10, -snrDb / 20);
        var samples = new Complex32[count * antennas * slots];
        var sent = new Complex[count * slots];
        for (int block = 0, at = 0; block < count; block++)
        {
            Span<Complex> symbols = sent.AsSpan(block * slots, slots);
            pilots.ForBlock(block).CopyTo(symbols);
            foreach (ref Complex symbol in symbols)
                symbol = symbol == Complex.Zero ? constellation.Points[random.Next(constellation.Points.Length)] : symbol;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                Complex channel = Gaussian(random);
                foreach (Complex symbol in symbols)
                    samples[at++] = (Complex32)(channel * symbol + noise * Gaussian(random));
            }
        }

        return new RandomBlocks(constellation, pilots, antennas, samples, sent);
    }

    /// <summary>Circular, of unit variance.</summary>
    public static Complex Gaussian(Random random) =>
        Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - random.NextDouble())), 2 * Math.PI * random.NextDouble());

    public ReadOnlySpan<Complex32> Block(int block) => Samples.AsSpan(block * Antennas * Slots, Antennas * Slots);

    /// <summary>The same blocks with each sample changed, given its antenna and slot.</summary>
    public RandomBlocks Map(Func<Complex, int, int, Complex> change) =>
        this with { Samples = [.. Samples.Select((sample, at) => (Complex32)change(sample, at / Slots % Antennas, at % Slots))] };

    public DetectionResult Detect(DetectorOptions options) =>
        new Detector(Constellation, Pilots, options).Detect(Samples, Antennas);

    public DetectionResult Detect(DetectorKind kind) => Detect(new DetectorOptions { Kind = kind, Threads = 1 });
}
