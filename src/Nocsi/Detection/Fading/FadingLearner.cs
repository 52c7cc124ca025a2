using System.Numerics;
using Nocsi.Fit;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fading;

/// <summary>
/// Learns whichever of the covariance and the noise variance is not given, by their likelihood. Each candidate decides the blocks
/// for itself, since decisions that were made under too slow a channel make it look slow.
/// </summary>
internal sealed class FadingLearner
{
    // The Doppler spread comes out within a few percent from this many samples. Many short blocks are not needed, nor do the Gram
    // matrices of many long ones fit the memory.
    private const int WantedSamples = 1 << 17, LeastBlocks = 4, MostBlocks = 128, MostEntries = 1 << 21;

    // In cycles a slot, and in cycles a block. Below the second, the channel changes by less than the noise floor.
    private const double MostDoppler = 0.25, LeastCycles = 1e-3;

    // In octaves. A third too much Doppler can cost several times the errors.
    private const double FinestStep = 0.125;

    // As powers of two: -36 dB and 70 dB, and the precision, 0.15 dB.
    private const double LeastSnr = -12, MostSnr = 23.3, SnrPrecision = 0.05;

    // Variances within this many decades of 1 leave room for any SNR.
    private const double PowerDecades = 290;

    private const int MostRounds = 12;
    private const double SettledShare = 0.01;

    private readonly int slots;
    private readonly double energy, power;
    private readonly Func<Complex[], Complex[]> decide;

    /// <summary>The blocks are whitened, and of moderate size.</summary>
    public FadingLearner(BlockSet blocks, Constellation constellation, VectorWidth width, CancellationToken token)
    {
        Ring ring = Ring.Of(constellation)!;
        slots = blocks.Slots;
        energy = ring.Energy;
        int live = Enumerable.Range(0, blocks.Count).Count(block => blocks[block].ContainsAnyExcept(Complex.Zero));
        power = live > 0 ? ComplexRows.Energy(blocks.Samples) / live / blocks.BlockLength : 1;
        decide = DetectorTable.VectorBits(width, slots) switch
        {
            >= 512 => new DecidedBlocks<Simd512<float>, Simd512<double>>(blocks, constellation, ring, token).Scatter,
            >= 256 => new DecidedBlocks<Simd256<float>, Simd256<double>>(blocks, constellation, ring, token).Scatter,
            _ => new DecidedBlocks<Simd128<float>, Simd128<double>>(blocks, constellation, ring, token).Scatter,
        };
    }

    /// <summary>The statistics of a caller's first blocks, in the units of the samples.</summary>
    public static FadingStatistics Learn<TSample>(
        ReadOnlySpan<TSample> samples, int antennas, Constellation constellation, Pilots pilots, DetectorOptions options,
        CancellationToken token)
        where TSample : unmanaged
    {
        FadingRules.Check(DetectorKind.MlFading, constellation, pilots, options);
        int given = Batch.CountBlocks(samples.Length, antennas, pilots, options.Noise), slots = pilots.Slots;
        if (given == 0)
            throw new InvalidInputException("The fading cannot be learned without a block. Give one.");
        int wanted = Math.Clamp(WantedSamples / (antennas * slots), LeastBlocks, MostBlocks);
        int allowed = Math.Min(MostEntries / (slots * slots), NoiseModel.BlocksToLearn(antennas, slots));
        int count = Math.Min(given, Math.Min(wanted, allowed));
        (BlockSet blocks, double scale) =
            WhiteningWorker.First(count, samples, antennas, pilots, options.Noise, options.Mirror);
        double unit = (options.Noise?.MeanVariance ?? 1) / scale / scale;
        return new FadingLearner(blocks, constellation, options.Width, token)
            .Learn(options.ChannelCovariance, options.NoiseVariance, unit);
    }

    /// <summary>
    /// Takes and gives variances in the caller's units, in which the blocks' own have the size <paramref name="unit"/>.
    /// </summary>
    public FadingStatistics Learn(ChannelCovariance? covariance, double? noiseVariance, double unit)
    {
        if (!(Math.Abs(Math.Log10(power * unit)) < PowerDecades && Math.Abs(Math.Log10(power * unit / energy)) < PowerDecades))
            throw new InvalidInputException("The samples' power lies outside the limits of 1e-290 and 1e290. Rescale them.");
        if (covariance is not null)
            return new FadingStatistics(covariance, noiseVariance ?? LearnNoise(covariance, unit));
        Candidate best = LearnJakes(noiseVariance / unit);
        double noise = noiseVariance ?? best.Noise * unit;
        return new FadingStatistics(ChannelCovariance.Jakes(slots, best.Doppler, best.Snr * noise / energy), noise);
    }

    /// <summary>Tries every octave, and then halves the step around the best.</summary>
    private Candidate LearnJakes(double? noise)
    {
        Candidate best = Try(doppler: 0, snr: 1, noise);
        double snr = 1;
        for (double doppler = MostDoppler; doppler * slots > LeastCycles; doppler /= 2)
        {
            Candidate next = Try(doppler, snr, noise);
            best = next.Cost < best.Cost ? next : best;
            snr = best.Snr;
        }

        for (double step = 0.5; step >= FinestStep && best.Doppler > 0; step /= 2)
        {
            Candidate centre = best;
            best = Enumerable.Range(-1, 3)
                .Select(side => Try(centre.Doppler * Math.Pow(2, side * step), centre.Snr, noise)).MinBy(next => next.Cost);
        }

        return best;
    }

    /// <summary>Decides under this spread, and then finds the SNR by golden section.</summary>
    private Candidate Try(double doppler, double snr, double? noise)
    {
        var model = new JakesModel(slots, doppler);
        Complex[] scatter = Scatter(model.Weights(snr));
        Candidate At(double octaves)
        {
            (double logDeterminant, double unexplained) = model.Weigh(Math.Pow(2, octaves), scatter);
            double variance = noise is { } known ? Math.Clamp(known, 1e-100 * power, 1e100 * power) : unexplained;
            double cost = logDeterminant + Math.Log(variance) + unexplained / variance;
            return new Candidate(doppler, Math.Pow(2, octaves), variance, cost);
        }

        const double Golden = 0.3819660112501051;
        double near = LeastSnr, far = MostSnr, middle = near + Golden * (far - near);
        Candidate best = At(middle);
        while (Math.Abs(far - near) > SnrPrecision)
        {
            double probe = middle + Golden * (far - middle);
            if (At(probe) is var next && next.Cost < best.Cost)
                (near, middle, best) = (middle, probe, next);
            else
                (near, far) = (probe, near);
        }

        return best;
    }

    /// <summary>At the likelihood's peak, <c>v trace(P) = trace(P scatter P)</c> with <c>P = I - W</c>.</summary>
    private double LearnNoise(ChannelCovariance covariance, double unit)
    {
        double noise = power / 2, before = double.PositiveInfinity;
        var row = new Complex[slots];
        for (int round = 0; round < MostRounds && Math.Abs(noise - before) > SettledShare * noise; round++)
        {
            var smoother = new Smoother(covariance, noise * unit, energy);
            Complex[] scatter = Scatter(smoother.Weights);
            double left = 0, freedom = 0;
            for (int slot = 0; slot < slots; slot++)
            {
                Complex[] rest = smoother.Weights[(slot * slots)..((slot + 1) * slots)];
                ComplexRows.Scale(rest, -Math.ScaleB(1, smoother.Exponent));
                rest[slot] += 1;
                row.AsSpan().Clear();
                for (int other = 0; other < slots; other++)
                    ComplexRows.AddScaled(row, rest[other], scatter.AsSpan(other * slots));
                left += ComplexRows.Dot(rest, row).Real;
                freedom += rest[slot].Real;
            }

            before = noise;
            noise = Math.Max(freedom > 0 ? left / freedom : 0, Trial.NoiseFloor * power);
        }

        return noise * unit;
    }

    /// <summary>The floor keeps blocks without noise from asking for a W that rounding would spoil.</summary>
    private Complex[] Scatter(Complex[] weights)
    {
        Complex[] scatter = decide(weights);
        for (int slot = 0; slot < slots; slot++)
            scatter[slot * (slots + 1)] += Trial.NoiseFloor * power;
        return scatter;
    }

    /// <summary>The cost is minus the log-likelihood of a sample, but for a constant.</summary>
    private readonly record struct Candidate(double Doppler, double Snr, double Noise, double Cost);
}
