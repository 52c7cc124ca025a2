using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>
/// Follows the frequency offset from slot to slot. It keeps the probability of each value on a fine grid, since the DM-RS fits
/// several equally well, and it may take many weak slots to tell which is true. Offsets are in subcarrier spacings.
/// </summary>
internal sealed class OffsetTracker
{
    private const double Step = 1.0 / 512;
    private const int Middle = 200, Count = 2 * Middle + 1;

    // From one slot to the next the offset stays, or moves as when a train passes the mast, or is another user's.
    private const double MoveChance = 0.02, MoveSize = 0.01, JumpChance = 1e-3;

    // The steps between symbols are wrong when the carrier's phase was left on them. This is the log of the odds against that.
    private const double CarrierOdds = 12;

    // Less than half the distance between the values that fit the DM-RS alike.
    private const int PeakReach = 15;

    // Half the recordings come from locked clocks. The others are off by anything.
    private static readonly double[] Usual = Normalised([.. Enumerable.Range(-Middle, Count)
        .Select(at => 1 / (1 + Math.Pow(at * Step / 0.005, 2)) + 0.02 / (1 + Math.Pow(at * Step / 0.3, 8)))]);

    private readonly double[] prior = [.. Usual], posterior = [.. Usual];
    private readonly double[] within = new double[Count], between = new double[Count];
    private readonly Complex[] ramp = new Complex[Count];

    /// <summary>The mean of the likeliest peak.</summary>
    public double Offset { get; private set; }

    /// <summary>Whether more slots would hardly change it.</summary>
    public bool IsSure { get; private set; }

    /// <summary>Whether the last slot's phase moved between symbols by what no offset inside them explains.</summary>
    public bool Disagrees { get; private set; }

    /// <summary>Moves on by so many slots.</summary>
    [MethodImpl(Jit.Hot)]
    public void Advance(long slots)
    {
        double moves = Math.Min(MoveChance * slots, 0.5), jumps = Math.Min(JumpChance * slots, 0.1);
        double width = MoveSize / Step * Math.Sqrt(Math.Min(slots, 25));
        int reach = (int)(3 * width);
        Span<double> kernel = stackalloc double[reach + 1];
        for (int at = 0; at <= reach; at++)
            kernel[at] = moves * Math.Exp(-at * at / (2 * width * width)) / (width * Math.Sqrt(Math.Tau));
        kernel[0] += 1 - moves - jumps;

        for (int at = 0; at < Count; at++)
        {
            double sum = jumps * Usual[at];
            for (int from = Math.Max(at - reach, 0); from <= Math.Min(at + reach, Count - 1); from++)
                sum += posterior[from] * kernel[Math.Abs(from - at)];
            prior[at] = sum;
        }
    }

    /// <summary>Takes the evidence of the present slot, in place of any that it has been given since the last move.</summary>
    [MethodImpl(Jit.Hot)]
    public void Weigh(SlotEvidence evidence)
    {
        LogLikelihood(evidence.WithinSymbols, within);
        LogLikelihood(evidence.BetweenSymbols, between);
        int peak = 0;
        for (int at = 0; at < Count; at++)
        {
            posterior[at] = prior[at] * Math.Exp(within[at]) * (Math.Exp(between[at]) + Math.Exp(-CarrierOdds));
            peak = posterior[at] > posterior[peak] ? at : peak;
        }

        Normalised(posterior);
        double mass = 0, mean = 0, square = 0;
        for (int at = Math.Max(peak - PeakReach, 0); at <= Math.Min(peak + PeakReach, Count - 1); at++)
        {
            double offset = (at - Middle) * Step;
            mass += posterior[at];
            mean += posterior[at] * offset;
            square += posterior[at] * offset * offset;
        }

        Offset = mean / mass;
        IsSure = mass > 0.999 && square / mass - Offset * Offset < Math.Pow(2 * Step, 2);
        Disagrees = between[peak] < -CarrierOdds;
    }

    private static double[] Normalised(double[] values)
    {
        double sum = values.Sum();
        for (int at = 0; at < values.Length; at++)
            values[at] /= sum;
        return values;
    }

    /// <summary>The largest value is 0.</summary>
    [MethodImpl(Jit.Hot)]
    private void LogLikelihood(List<PhaseStep> steps, double[] values)
    {
        Array.Clear(values);
        foreach (PhaseStep step in steps)
        {
            Phasor.Ramp(ramp, step.Value * Phasor.Of(Middle * Step * step.Lag), -Step * step.Lag);
            for (int at = 0; at < Count; at++)
                values[at] += ramp[at].Real;
        }

        double most = values.Max();
        for (int at = 0; at < Count; at++)
            values[at] -= most;
    }
}
