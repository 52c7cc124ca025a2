using System.Numerics;

namespace Nocsi.Grids;

/// <summary>What is known about a grid's channel and noise. Whatever is left out is learned from the samples.</summary>
public sealed record GridKnowledge
{
    internal const string DelayUnit = "cycles per subcarrier, which is seconds times the subcarrier spacing in Hz";

    private const string FrequencyUnit = "cycles per symbol, which is Hz times the symbol's duration in seconds";

    internal static GridKnowledge None { get; } = new();

    /// <summary>
    /// The paths of every user's channel. Their delays are in cycles per subcarrier, from <see cref="Delays"/> or else from 0.
    /// </summary>
    public IReadOnlyList<ChannelTap>? DelayProfile { get; init; }

    /// <summary>
    /// The largest shift of a Jakes spectrum in cycles per symbol, around <see cref="FrequencyOffsets"/> or else around 0.
    /// </summary>
    public double? Doppler { get; init; }

    /// <summary>The delay in cycles per subcarrier: one value for all users, or one for each.</summary>
    public IReadOnlyList<double>? Delays { get; init; }

    /// <summary>The frequency offset in cycles per symbol: one value for all users, or one for each.</summary>
    public IReadOnlyList<double>? FrequencyOffsets { get; init; }

    /// <summary>The mean of <c>|h|^2</c> per antenna: one value for all users, or one for each.</summary>
    public IReadOnlyList<double>? Powers { get; init; }

    /// <summary><c>[antenna, antenna]</c>: the antennas' gains and correlation, <c>E[h h^H]</c> up to a factor.</summary>
    public ReadOnlyMemory<Complex> AntennaCovariance { get; init; }

    /// <summary>The variance of white noise, per complex sample.</summary>
    public double? NoiseVariance { get; init; }

    /// <summary>
    /// <c>[antenna, antenna]</c>: <c>E[n n^H]</c> of noise and interference. It replaces <see cref="NoiseVariance"/>.
    /// </summary>
    public ReadOnlyMemory<Complex> NoiseCovariance { get; init; }

    internal bool HasNoise => NoiseVariance is not null || !NoiseCovariance.IsEmpty;

    /// <summary>Powers that are told without a covariance are those of independent, equal antennas.</summary>
    internal bool HasAntennas => !AntennaCovariance.IsEmpty || Powers is not null;

    internal static double? OfUser(IReadOnlyList<double>? values, int user) => values?[values.Count == 1 ? 0 : user];

    internal void Check(int users, int antennas)
    {
        CheckPerUser(Delays, users, "delays", -1, 1, DelayUnit);
        CheckPerUser(FrequencyOffsets, users, "frequency offsets", -1, 1, FrequencyUnit);
        CheckPerUser(Powers, users, "powers", 0, double.MaxValue, "linear units, not in dB");
        CheckCovariance(AntennaCovariance.Span, antennas, "antenna");
        CheckCovariance(NoiseCovariance.Span, antennas, "noise");
        if (Doppler is not (null or (>= 0 and <= 0.5)))
            throw new InvalidInputException($"The Doppler shift is not 0 to 0.5. Give it not in Hz, but in {FrequencyUnit}.");
        if (NoiseVariance is not (null or (>= 0 and <= double.MaxValue)))
            throw new InvalidInputException("The noise variance is negative or not finite. Give 0 or more, or leave it out.");

        double total = 0;
        for (int tap = 0; tap < DelayProfile?.Count; tap++)
            total += DelayProfile[tap] is { Delay: >= -1 and <= 1, Power: >= 0 and var power } ? power : double.NaN;
        if (DelayProfile is not null && !(total > 0 && double.IsFinite(total)))
        {
            throw new InvalidInputException(
                $"The delay profile is empty or out of range. Give delays in {DelayUnit}, and powers not in dB.");
        }
    }

    private static void CheckPerUser(
        IReadOnlyList<double>? values, int users, string what, double least, double most, string unit)
    {
        if (values is not null && values.Count != 1 && values.Count != users)
            throw new InvalidInputException($"There are {values.Count} {what} for {users} users. Give one, or one for each.");
        for (int user = 0; user < values?.Count; user++)
        {
            if (!(values[user] >= least && values[user] <= most))
                throw new InvalidInputException($"Value {user} of the {what} is out of range. Give it in {unit}.");
        }
    }

    private static void CheckCovariance(ReadOnlySpan<Complex> matrix, int antennas, string what)
    {
        const double Rounding = 1e-5;
        if (matrix.IsEmpty)
            return;
        if (matrix.Length != antennas * antennas)
            throw new InvalidInputException($"The {what} covariance has {matrix.Length} entries. Give {antennas} x {antennas}.");
        for (int row = 0; row < antennas; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                Complex entry = matrix[row * antennas + column], mirror = Complex.Conjugate(matrix[column * antennas + row]);
                double most = Math.Sqrt(matrix[row * (antennas + 1)].Real) * Math.Sqrt(matrix[column * (antennas + 1)].Real);
                if (!(entry.Magnitude <= most * (1 + Rounding) && (entry - mirror).Magnitude <= most * Rounding))
                {
                    throw new InvalidInputException(
                        $"The {what} covariance is wrong at row {row}, column {column}. Give a Hermitian, positive matrix.");
                }
            }
        }
    }
}
