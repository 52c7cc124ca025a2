using System.Globalization;
using System.Numerics;

namespace Nocsi.Tests.Ofdm;

/// <summary>
/// Symbol error rates on the same noise, and by how many decibels the conventional receiver needs it lowered to match ours.
/// </summary>
internal sealed record Comparison(double Ours, double Conventional, double GainDb)
{
    private const int MaxGainDb = 12;

    /// <summary>The bursts of each comparison. The documented figures take more than a routine run does.</summary>
    public static int Trials =>
        int.Parse(Environment.GetEnvironmentVariable("NOCSI_OFDM_TRIALS") ?? "2", CultureInfo.InvariantCulture);

    public static Comparison Run(
        ConventionalReceiver conventional, Trial[] trials, int start, double frequencyOffset, double noiseVariance)
    {
        double ErrorRate(int quieterDb, Func<Complex[][], int[]> receive) => trials.Index().Average(entry =>
        {
            double variance = noiseVariance * Math.Pow(10, -quieterDb / 10.0);
            int[] decided = receive(SyntheticBurst.AddNoise(entry.Item.Samples, variance, new Random(1000 + entry.Index)));
            return (double)Reception.Differences(decided, entry.Item.Sent) / decided.Length;
        });

        double Theirs(int quieterDb) =>
            ErrorRate(quieterDb, samples => conventional.Receive(samples, start, frequencyOffset).Indices);

        double ours = ErrorRate(0, samples =>
            Reception.OfOnlyBurst(conventional.Frame, conventional.Constellation, samples, conventional.Users).Indices());
        List<double> theirs = [Theirs(0), Theirs(1)];
        while (theirs[^1] > ours && theirs.Count <= MaxGainDb)
            theirs.Add(Theirs(theirs.Count));
        return new Comparison(
            ours, theirs[0], theirs.Count - 2 + Math.Log(theirs[^2] / ours) / Math.Log(theirs[^2] / theirs[^1]));
    }

    public override string ToString() => $"ours {Ours:G2}, conventional {Conventional:G2}, gain {GainDb:F1} dB";

    /// <summary>
    /// A recording <c>[antenna][time]</c> before noise is added, and its indices <c>[subcarrier, user, symbol]</c>.
    /// </summary>
    internal sealed record Trial(Complex[][] Samples, int[] Sent);
}
