using System.Numerics;
using Nocsi.Fading;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi;

/// <summary>
/// How a channel fades over the slots of a block: <c>R[t, u] = E h[t] conj(h[u])</c>, the same on every antenna. The slots may
/// lie along time, frequency or both. It is for <see cref="DetectorKind.MlFading"/>, and safe to share between threads.
/// </summary>
public sealed class ChannelCovariance
{
    // Correlations that were printed with five digits have eigenvalues below zero by up to the first plus the second for each
    // slot.
    private const double NegativeShare = 1e-4, NegativeSharePerSlot = 1e-6;

    private readonly Complex[] values;
    private readonly Lock gate = new();
    private Smoother? latest;

    private ChannelCovariance(Complex[] values, int slots, double? doppler)
    {
        this.values = values;
        Slots = slots;
        Doppler = doppler;
    }

    /// <summary>The block length.</summary>
    public int Slots { get; }

    /// <summary><c>[slot, slot]</c>.</summary>
    public ReadOnlySpan<Complex> Values => values;

    /// <summary>In cycles per slot: the largest shift of its Jakes spectrum. Null for a matrix that was given.</summary>
    public double? Doppler { get; }

    /// <summary>The mean of <c>|h|^2</c> over the slots.</summary>
    public double Power => Enumerable.Range(0, Slots).Sum(slot => values[slot * (Slots + 1)].Real / Slots);

    /// <summary>Takes a matrix <c>[slot, slot]</c>, which may be singular. Its Hermitian part counts.</summary>
    /// <exception cref="InvalidInputException">It is not square, finite, Hermitian and positive semidefinite.</exception>
    public static ChannelCovariance FromMatrix(ReadOnlySpan<Complex> matrix)
    {
        int slots = (int)Math.Sqrt(matrix.Length);
        if (slots * slots != matrix.Length || slots == 0)
            throw NoCovariance($"has {matrix.Length} values, which make no square matrix");
        Limits.CheckSlots(slots);
        var deviations = new double[slots];
        for (int slot = 0; slot < slots; slot++)
        {
            deviations[slot] = matrix[slot * (slots + 1)].Real is >= 0 and < double.PositiveInfinity and var power
                ? Math.Sqrt(power)
                : throw NoCovariance($"is negative or not finite at [{slot}, {slot}]");
        }

        if (CovarianceFactor.FindAsymmetry(matrix, deviations) is var (badRow, badColumn))
            throw NoCovariance($"is not finite and Hermitian at [{badRow}, {badColumn}]");
        var values = new Complex[matrix.Length];
        var correlations = new Cholesky(slots);
        for (int at = 0; at < values.Length; at++)
        {
            (int row, int column) = Math.DivRem(at, slots);
            Complex mirrored = matrix[column * slots + row].Conjugate();
            values[at] = matrix[at] == mirrored ? mirrored : matrix[at].Times(0.5) + mirrored.Times(0.5);
            correlations.Entries[at] = row == column ? 1 + NegativeShare + NegativeSharePerSlot * slots
                : values[at] == 0 ? 0
                : values[at] / deviations[row] / deviations[column];
        }

        return correlations.TryFactor(leastPivot: 0)
            ? new ChannelCovariance(values, slots, doppler: null)
            : throw NoCovariance("has a negative eigenvalue");
    }

    /// <summary>Fading with a Jakes spectrum: <c>R[t, u] = power J0(2 pi doppler (t - u))</c>.</summary>
    /// <param name="slots">The block length.</param>
    /// <param name="doppler">The largest shift, in cycles per slot. With 0 the channel is constant.</param>
    /// <param name="power">The mean of <c>|h|^2</c>.</param>
    /// <exception cref="InvalidInputException">A number is out of range.</exception>
    public static ChannelCovariance Jakes(int slots, double doppler, double power = 1)
    {
        Limits.CheckSlots(slots);
        if (doppler is not (>= 0 and <= 0.5))
            throw new InvalidInputException($"The Doppler shift is {doppler} cycles a slot. Give from 0 to 0.5.");
        if (power is not (>= 0 and < double.PositiveInfinity))
            throw new InvalidInputException($"The channel's power is {power}. Give a finite value of 0 or more.");
        double[] correlations = JakesModel.Correlations(slots, doppler);
        var values = new Complex[slots * slots];
        for (int at = 0; at < values.Length; at++)
            values[at] = power * correlations[Math.Abs(at / slots - at % slots)];
        return new ChannelCovariance(values, slots, doppler);
    }

    /// <summary>Kept from call to call, since it takes the cube of the block length to make.</summary>
    internal Smoother SmootherFor(double noiseVariance, double symbolEnergy)
    {
        lock (gate)
        {
            if (latest?.NoiseVariance != noiseVariance || latest.SymbolEnergy != symbolEnergy)
                latest = new Smoother(this, noiseVariance, symbolEnergy);
            return latest;
        }
    }

    private static InvalidInputException NoCovariance(string fault) => new(
        $"The channel covariance {fault}, so it is no covariance. Give the mean of h h^H as [slot, slot], or leave out " +
        $"{Mention.Unset("channel_covariance")} for ml-fading to learn one. The detector joint needs none.");
}
