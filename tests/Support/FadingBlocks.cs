using System.Numerics;

namespace Nocsi.Tests.Support;

/// <summary>Blocks whose channel is a sum of random multiples of some courses over the slots, made without the product.</summary>
internal static class FadingBlocks
{
    /// <summary>QPSK with one pilot in the last slot, and a Jakes spectrum of this many cycles a slot.</summary>
    public static RandomBlocks Jakes(int antennas, int slots, double doppler, double snrDb, int count, int seed = 1) => Draw(
        Constellation.Qpsk, Pilots.Last(Constellation.Qpsk, slots), antennas, JakesCourses(slots, doppler), Noise(snrDb), count,
        new Random(seed));

    public static double Noise(double snrDb) => Math.Pow(10, -snrDb / 10);

    /// <summary>The options that tell <c>ml-fading</c> the truth about <see cref="Jakes"/>, on one thread.</summary>
    public static DetectorOptions Told(int slots, double doppler, double snrDb) => new()
    {
        Kind = DetectorKind.MlFading,
        Threads = 1,
        ChannelCovariance = ChannelCovariance.Jakes(slots, doppler),
        NoiseVariance = Noise(snrDb),
    };

    public static Complex[][] JakesCourses(int slots, double doppler)
    {
        int tones = 5 + (int)(4 * doppler * slots);
        return [.. Enumerable.Range(0, tones).Select(tone => Enumerable.Range(0, slots).Select(slot =>
            Complex.FromPolarCoordinates(Math.Sqrt(1.0 / tones), Math.Tau * doppler * slot * double.CosPi((tone + 0.5) / tones)))
            .ToArray())];
    }

    /// <summary>The covariance <c>[slot, slot]</c> of a channel with these courses.</summary>
    public static Complex[] Covariance(Complex[][] courses) =>
    [
        .. from row in Enumerable.Range(0, courses[0].Length)
           from column in Enumerable.Range(0, courses[0].Length)
           select courses.Aggregate(Complex.Zero, (sum, course) => sum + course[row] * Complex.Conjugate(course[column])),
    ];

    public static RandomBlocks Draw(
        Constellation constellation, Pilots pilots, int antennas, Complex[][] courses, double noiseVariance, int count,
        Random random)
    {
        int slots = pilots.Slots;
        var samples = new Complex32[count * antennas * slots];
        var sent = new Complex[count * slots];
        var channel = new Complex[slots];
        for (int block = 0, at = 0; block < count; block++)
        {
            Span<Complex> symbols = sent.AsSpan(block * slots, slots);
            pilots.ForBlock(block).CopyTo(symbols);
            foreach (ref Complex symbol in symbols)
                symbol = symbol == Complex.Zero ? constellation.Points[random.Next(constellation.Points.Length)] : symbol;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                Array.Clear(channel);
                foreach (Complex[] course in courses)
                {
                    Complex weight = RandomBlocks.Gaussian(random);
                    for (int slot = 0; slot < slots; slot++)
                        channel[slot] += weight * course[slot];
                }

                for (int slot = 0; slot < slots; slot++)
                {
                    Complex noise = Math.Sqrt(noiseVariance) * RandomBlocks.Gaussian(random);
                    samples[at++] = (Complex32)(channel[slot] * symbols[slot] + noise);
                }
            }
        }

        return new RandomBlocks(constellation, pilots, antennas, samples, sent);
    }

    /// <summary>The data symbols that were decided wrongly.</summary>
    public static int Errors(this RandomBlocks blocks, DetectionResult result) =>
        result.Symbols.ToArray().Zip(blocks.Sent).Count(pair => pair.First != pair.Second);
}
