using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi;

/// <summary>
/// Noise that is not white: a constant offset <c>d</c>, and a covariance <c>C[i, j] = E[n[i] conj(n[j])]</c> over the antennas.
/// With <see cref="DetectorOptions.Noise"/>, a detector works on the whitened block <c>C^(-1/2) (X - d)</c>.
/// Learn one with <see cref="Detector.EstimateNoise(ReadOnlySpan{Complex}, int, CancellationToken)"/>, or give it.
/// </summary>
public sealed class NoiseModel
{
    // With a million samples, the error in an interferer's direction lets through under 1% of the noise at 100 antennas.
    private const int SamplesToLearn = 1 << 20;
    private const int MostSamplesToLearn = 1 << 24;

    private readonly Complex[] offset;
    private readonly bool hasOffset;

    /// <summary>Unless a whitening is given, the noise is white after <see cref="Whitening.Of"/>.</summary>
    internal NoiseModel(double[] deviations, Spike[] spikes, Complex[]? offset = null, Whitening? whitening = null)
    {
        (Deviations, Spikes) = (deviations, spikes);
        Whitening = whitening ?? Whitening.Of(deviations, spikes);
        this.offset = offset ?? new Complex[deviations.Length];
        hasOffset = Offset.ContainsAnyExcept(Complex.Zero);
        for (int antenna = 0; antenna < Antennas; antenna++)
        {
            double power = 1;
            foreach (Spike spike in spikes)
                power += (spike.Power - 1) * spike.Direction[antenna].Energy();
            MeanVariance += power * deviations[antenna] * deviations[antenna] / Antennas;
        }
    }

    /// <summary>The number of antennas.</summary>
    public int Antennas => Deviations.Length;

    /// <summary><c>[antenna]</c>: the DC offset.</summary>
    public ReadOnlySpan<Complex> Offset => offset;

    /// <summary>The standard deviation of each antenna's own noise.</summary>
    internal double[] Deviations { get; }

    /// <summary>The interferers, once each antenna is divided by its deviation. Their power counts that noise too.</summary>
    internal Spike[] Spikes { get; }

    internal double MeanVariance { get; }

    /// <summary>The map that makes the noise white, of variance 1, once the offset is gone.</summary>
    internal Whitening Whitening { get; }

    /// <summary>How many blocks from the start of the input an estimate uses. A stream need hold back no more.</summary>
    public static int BlocksToLearn(int antennas, int slots)
    {
        Limits.CheckAntennas(antennas);
        Limits.CheckSlots(slots);
        return Math.Clamp(SamplesToLearn / (antennas * slots), Math.Min(16, MostSamplesToLearn / (antennas * slots)), 4096);
    }

    /// <summary>Noise that is independent from antenna to antenna, with these variances.</summary>
    /// <exception cref="InvalidInputException">A variance is not positive and finite.</exception>
    public static NoiseModel FromVariances(ReadOnlySpan<double> variances)
    {
        Limits.CheckAntennas(variances.Length);
        var deviations = new double[variances.Length];
        for (int antenna = 0; antenna < deviations.Length; antenna++)
        {
            deviations[antenna] = variances[antenna] is > 0 and < double.PositiveInfinity
                ? Math.Sqrt(variances[antenna])
                : throw new InvalidInputException(
                    $"The noise variance of antenna {antenna} is {variances[antenna]}. Give a finite value above 0.");
        }

        return new NoiseModel(deviations, []);
    }

    /// <summary>Noise of a covariance <c>[antenna, antenna]</c>, and of an offset <c>[antenna]</c> if one is given.</summary>
    /// <exception cref="InvalidInputException">The covariance is not square, Hermitian and positive definite.</exception>
    public static NoiseModel FromCovariance(ReadOnlySpan<Complex> covariance, ReadOnlySpan<Complex> offset = default)
    {
        int antennas = (int)Math.Sqrt(covariance.Length);
        if (antennas * antennas != covariance.Length)
            throw new InvalidInputException($"The noise covariance has {covariance.Length} values. Give [antenna, antenna].");
        if (!offset.IsEmpty && (offset.Length != antennas || !double.IsFinite(offset.Energy())))
            throw new InvalidInputException($"The DC offset does not fit. Give a finite value for each of {antennas} antennas.");

        var variances = new double[antennas];
        for (int antenna = 0; antenna < antennas; antenna++)
            variances[antenna] = covariance[antenna * antennas + antenna].Real;
        double[] deviations = FromVariances(variances).Deviations;
        Whitening whitening = CovarianceFactor.Of(covariance, deviations);
        return new NoiseModel(deviations, [], offset.IsEmpty ? null : offset.ToArray(), whitening);
    }

    /// <summary><c>[antenna, antenna]</c>: the covariance.</summary>
    public Complex[] Covariance()
    {
        (var root, var covariance) = (new Complex[Antennas * Antennas], new Complex[Antennas * Antennas]);
        for (int antenna = 0; antenna < Antennas; antenna++)
            root[antenna * Antennas + antenna] = 1;
        Whitening.Undo(root);
        for (int at = 0; at < covariance.Length; at++)
            covariance[at] = ComplexRows.Dot(root.AsSpan(at % Antennas * Antennas, Antennas), root.AsSpan(at - at % Antennas));
        return covariance;
    }

    /// <summary>Takes the offset from a matrix <c>[antenna, column]</c>, and makes its noise white, of variance 1.</summary>
    [MethodImpl(Jit.Hot)]
    internal void Whiten(Span<Complex> matrix)
    {
        int columns = matrix.Length / Antennas;
        for (int antenna = 0; antenna < Antennas && hasOffset; antenna++)
        {
            foreach (ref Complex value in matrix.Slice(antenna * columns, columns))
                value -= offset[antenna];
        }

        Whitening.Apply(matrix);
    }

    internal void CheckAntennas(int antennas)
    {
        if (antennas != Antennas)
        {
            throw new InvalidInputException(
                $"The noise is given for {Antennas} antennas, but the samples have {antennas}. Give the noise of this array.");
        }
    }
}
