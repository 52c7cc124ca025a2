using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Noise;

/// <summary>Samples of noise across the antennas, in whichever form suits their receiver.</summary>
internal interface INoiseSamples
{
    /// <summary>The number of independent samples of each antenna.</summary>
    double Samples { get; }

    /// <summary><c>[antenna]</c>: the least variance that counts, and 0 for a dead antenna.</summary>
    ReadOnlySpan<float> Floors { get; }

    /// <summary>The number of directions that the last search found.</summary>
    int DirectionCount { get; }

    /// <summary>The variance that the last search left in each of the other directions.</summary>
    float Level { get; }

    /// <summary>An antenna's variance, with interference and its floor.</summary>
    double Variance(int antenna);

    /// <summary>Divides each antenna by its deviation, and takes out up to so many directions that stand clear.</summary>
    void FindDirections(ReadOnlySpan<float> variances, int most);

    /// <summary>The variance that the search left on an antenna, and the share of that antenna outside its directions.</summary>
    (double Variance, double Share) Rest(int antenna);
}

/// <summary>
/// The one learner of noise across the antennas. It is factor analysis: each antenna's own noise, plus the directions that stand
/// clear of the scatter which white noise shows in a sample of this size. White noise therefore comes out white.
/// </summary>
/// <param name="antennas">The number of antennas.</param>
/// <param name="rounds">How often the variances may be refined for each number of directions.</param>
/// <param name="mostSeparated">Past this many directions, the variances stay as they are.</param>
internal sealed class NoiseFit(int antennas, int rounds, int mostSeparated)
{
    // An antenna that lies almost wholly in the interferers' span shows nothing of its own noise.
    private const double LeastShare = 0.1;

    // The variances have settled when none moves by more than this share.
    private const float Settled = 0.01f;

    private readonly float[] variances = new float[antennas], earlier = new float[antennas];

    /// <summary><c>[antenna]</c>: times <see cref="INoiseSamples.Level"/>, the variance of its own noise.</summary>
    public ReadOnlySpan<float> Variances => variances;

    /// <summary>Takes each antenna's whole variance for its own noise, which is right where no direction stands clear.</summary>
    public void FitQuickly(INoiseSamples noise) => Begin(noise, int.MaxValue);

    /// <summary>
    /// A strong interferer hides the antennas' own noise, and wrong variances look like interferers. So the directions are
    /// admitted a few at a time, and each time the variances are taken from what those leave.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Fit(INoiseSamples noise)
    {
        Begin(noise, most: 1);
        for (int allowed = 1; noise.DirectionCount > 0; allowed *= 2)
        {
            for (int round = 1; !TakeVariancesFromRest(noise) && round < rounds; round++)
                noise.FindDirections(variances, allowed);
            bool isLast = noise.DirectionCount < allowed || 2 * allowed > Math.Min(mostSeparated, antennas / 2);
            noise.FindDirections(variances, isLast ? int.MaxValue : 2 * allowed);
            if (isLast)
                return;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Begin(INoiseSamples noise, int most)
    {
        ReadOnlySpan<float> floors = noise.Floors;
        for (int antenna = 0; antenna < antennas; antenna++)
            variances[antenna] = floors[antenna] > 0 ? (float)noise.Variance(antenna) : 0;
        PowerScatter.Shrink(variances, noise.Samples);
        noise.FindDirections(variances, most);
    }

    /// <summary>Returns whether they have settled.</summary>
    [MethodImpl(Jit.Hot)]
    private bool TakeVariancesFromRest(INoiseSamples noise)
    {
        variances.CopyTo(earlier, 0);
        ReadOnlySpan<float> floors = noise.Floors;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            (double rest, double share) = noise.Rest(antenna);
            double factor = share > LeastShare ? rest / share : noise.Level;
            variances[antenna] = floors[antenna] > 0 ? Math.Max(variances[antenna] * (float)factor, floors[antenna]) : 0;
        }

        PowerScatter.Shrink(variances, noise.Samples);
        bool isSettled = true;
        for (int antenna = 0; antenna < antennas; antenna++)
            isSettled &= Math.Abs(variances[antenna] - earlier[antenna]) < Settled * earlier[antenna];
        return isSettled;
    }
}
