using System.Numerics;

namespace Nocsi.Fading;

/// <summary>
/// The covariance <c>M = snr R + I</c> of a Jakes channel in noise, in units of the noise. It is Toeplitz, so its inverse and its
/// determinant take only the square of the block length. They serve to learn from, and no proof rests on them.
/// </summary>
internal sealed class JakesModel(int slots, double doppler)
{
    private readonly double[] correlations = Correlations(slots, doppler);
    private readonly double[] filter = new double[slots + 1], earlier = new double[slots + 1];
    private double unpredicted;

    /// <summary>
    /// <c>J0(2 pi doppler lag)</c> by Gauss-Chebyshev quadrature: a mean of tones, and so a covariance, with enough of them to be
    /// right to rounding.
    /// </summary>
    public static double[] Correlations(int slots, double doppler)
    {
        double phase = Math.Tau * doppler * slots;
        int tones = 4 + (int)(phase / 2 + 6 * Math.Cbrt(phase));
        double[] shifts = [.. Enumerable.Range(0, tones).Select(tone => 2 * doppler * double.CosPi((tone + 0.5) / tones))];
        return [.. Enumerable.Range(0, slots).Select(lag => shifts.Average(shift => double.CosPi(shift * lag)))];
    }

    /// <summary><c>ln det M</c> and <c>trace(M^-1 scatter)</c>, both per slot.</summary>
    public (double LogDeterminant, double Unexplained) Weigh(double snr, Complex[] scatter)
    {
        double logDeterminant = Predict(snr), trace = 0;
        for (int lag = 0; lag < slots; lag++)
        {
            double entry = 0, sum = 0;
            for (int row = 0; row + lag < slots; row++)
                sum += (entry += Increment(row, row + lag)) * scatter[row * (slots + 1) + lag].Real;
            trace += lag == 0 ? sum : 2 * sum;
        }

        return (logDeterminant / slots, trace / unpredicted / slots);
    }

    /// <summary><c>W = I - M^-1</c>.</summary>
    public Complex[] Weights(double snr)
    {
        Predict(snr);
        var weights = new Complex[slots * slots];
        for (int lag = 0; lag < slots; lag++)
        {
            double entry = lag == 0 ? 1 : 0;
            for (int row = 0; row + lag < slots; row++)
            {
                entry -= Increment(row, row + lag) / unpredicted;
                weights[row * (slots + 1) + lag] = weights[(row + lag) * slots + row] = entry;
            }
        }

        return weights;
    }

    /// <summary>Down a diagonal, the inverse grows by this over the prediction's error: the Gohberg-Semencul formula.</summary>
    private double Increment(int row, int column) => filter[row] * filter[column] - filter[slots - row] * filter[slots - column];

    /// <summary>Levinson's recursion for the prediction-error filter. Returns <c>ln det M</c>.</summary>
    private double Predict(double snr)
    {
        Array.Clear(filter);
        filter[0] = 1;
        unpredicted = snr + 1;
        double logDeterminant = Math.Log(unpredicted);
        for (int order = 1; order < slots; order++)
        {
            double mismatch = 0;
            for (int tap = 0; tap < order; tap++)
                mismatch += filter[tap] * correlations[order - tap];
            double reflection = -snr * mismatch / unpredicted;
            filter.CopyTo(earlier, 0);
            for (int tap = 1; tap <= order; tap++)
                filter[tap] += reflection * earlier[order - tap];
            unpredicted *= 1 - reflection * reflection;
            logDeterminant += Math.Log(unpredicted);
        }

        return logDeterminant;
    }
}
