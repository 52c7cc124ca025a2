using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>How far a fit looks beyond the basis vectors that it needs, to learn whether it needs more.</summary>
internal enum Probing
{
    None,

    /// <summary>None, and without the columns that are not worth their time to strong users on an easy slot.</summary>
    Lean,

    /// <summary>One more vector along each axis.</summary>
    Near,

    /// <summary>Also every delay that an echo may have.</summary>
    Far,

    /// <summary>The same, with few columns in the later modes. It is for a prior that is still a guess, and so is wide.</summary>
    First,
}

/// <summary>
/// One user's prior: <c>h[symbol, subcarrier] = sum over a, k of c[a, k] time_a[symbol] frequency_k[subcarrier]</c> on each
/// antenna, with independent <c>c</c>. A <i>mode</i> is one time vector <c>a</c>, and a <i>column</i> one pair <c>a, k</c> that
/// is in use.
/// </summary>
internal sealed class UserModel(BandPlan plan, PilotCoverage coverage, int mostColumns)
{
    // A column is left out when it would add less than this to the SNR, or has less than this SNR over the whole band.
    private const float LeastGain = 3e-4f;
    private const float LeastColumnSnr = 0.1f;

    // The same for a lean fit, shared among the users, since each one's errors are noise to all.
    private const float LeastLeanGain = 1e-2f;

    // A column keeps this much prior, or rounding would drown what the samples say about it.
    private const float LeastPriorSnr = 0.02f;

    // Beyond this SNR over a band, single precision cannot separate columns that the pilots confuse.
    private const float MostSnr = 3e5f;

    private readonly float[] powers = new float[AntennaGroups.Most];
    private readonly int[] firsts = new int[Axis.Time.MostVectors + 1];
    private float energy;

    public AxisModel Time { get; } = new(Axis.Time, plan.Rows, coverage.SymbolSpacing);

    public AxisModel Frequency { get; } = new(Axis.Frequency, plan.Length, coverage.SubcarrierSpacing);

    /// <summary>The mean of <c>|h|^2</c> over the antennas, where noise and data have the power 1.</summary>
    public float MeanPower { get; private set; }

    /// <summary>The energy of the pilots in a band.</summary>
    public float PilotEnergy { get; set; }

    /// <summary>The factor by which the fit's prior is too weak, as if the noise were that much stronger. Usually 1.</summary>
    public float Limit { get; private set; }

    /// <summary>
    /// Whether a fit of one user at a time leaves this one's channel as it is. Its coefficients then mean nothing.
    /// </summary>
    public bool IsFrozen { get; set; }

    public int Modes { get; private set; }

    /// <summary>The number of a mode's first column among all users' columns. The mode after the last gives the end.</summary>
    public int First(int mode) => firsts[mode];

    public int Count(int mode) => firsts[mode + 1] - firsts[mode];

    public float Power(int group) => powers[group];

    public void SetPower(int group, double power) => powers[group] = (float)(power > 1e-20 ? Math.Min(power, 1e20) : 1e-20);

    public void AveragePowers(AntennaGroups groups)
    {
        MeanPower = 0;
        for (int group = 0; group < groups.Count; group++)
            MeanPower += powers[group] * groups.Size(group) / groups.Antennas;
    }

    /// <summary>The variance of a coefficient, as the fit uses it.</summary>
    [MethodImpl(Jit.Inline)]
    public float Prior(int group, int mode, int vector) =>
        Math.Max(powers[group] * Limit * Time.Share(mode) * Frequency.Share(vector), LeastPriorSnr / energy);

    /// <summary>Chooses the columns that symbols of this energy can show.</summary>
    [MethodImpl(Jit.Hot)]
    public void Choose(float symbolEnergy, int groups, Probing probing, int firstColumn)
    {
        float snr = 0;
        for (int group = 0; group < groups; group++)
            snr = Math.Max(snr, powers[group] * symbolEnergy);
        energy = symbolEnergy;
        Limit = Math.Min(MostSnr / snr, 1);
        firsts[0] = firstColumn;

        // A column of SNR s takes s^2 / (1 + s) out of the error, which counts against both the signal and the noise.
        float gain = probing == Probing.Lean ? LeastLeanGain / plan.Users : LeastGain;
        float worth = gain * snr * energy / (snr + energy), least = Math.Max(MathF.Sqrt(worth) + worth / 2, LeastColumnSnr);
        for (snr *= Limit; !TryChoose(least / snr, probing == Probing.Lean ? Probing.None : probing);)
            snr /= 2;
    }

    [MethodImpl(Jit.Hot)]
    private bool TryChoose(float leastShare, Probing probing)
    {
        bool probesTime = probing != Probing.None && Time.LearnsSpread;
        for (Modes = 0; Modes < Time.Basis.Count; Modes++)
        {
            int count = 0, most = Frequency.Basis.Count;
            while (count < most && Time.Share(Modes) * Frequency.Share(count) >= leastShare)
                count++;
            if (Modes == 0 && probing != Probing.None && Frequency.LearnsSpread)
            {
                int far = probing == Probing.Near ? 2 : Frequency.EchoVectors;
                count = Math.Max(count + 1, Math.Min(far, mostColumns / 2));
            }

            if (probing == Probing.First && Frequency.LearnsSpread)
                count = Math.Min(count, (Frequency.EchoVectors >> (2 * Modes)) + 1);

            if (count == 0 && Modes > 0 && !probesTime)
                break;
            probesTime &= count > 0 || Modes == 0;
            firsts[Modes + 1] =
                firsts[Modes] + Math.Clamp(count > 0 || Modes == 0 ? count : Math.Min(Count(Modes - 1), 2), 1, most);
        }

        return firsts[Modes] - firsts[0] <= mostColumns;
    }
}
