namespace Nocsi.Simulation;

/// <summary>The levels that single-precision samples can hold.</summary>
internal static class Levels
{
    private const double LeastDb = -100, MostSnrDb = 300;

    // A stronger interferer's rounding errors would begin to add to the noise.
    private const double MostInterfererDb = 100;

    public static void Check(double snrDb, double? interfererDb)
    {
        if (snrDb is not (>= LeastDb and <= MostSnrDb))
            throw new InvalidInputException($"An SNR of {snrDb} dB is past the limit. Give from {LeastDb} to {MostSnrDb}.");
        if (interfererDb is not (null or (>= LeastDb and <= MostInterfererDb)))
        {
            throw new InvalidInputException(
                $"An interferer of {interfererDb} dB is past the limit. Give from {LeastDb} to {MostInterfererDb}.");
        }
    }

    /// <summary>Equal bytes need equal numbers: -3 + 3 * 0.1 must be -2.7, and -0 must be 0.</summary>
    public static double Round(double decibels) => Math.Round(decibels, 9) + 0.0;
}
