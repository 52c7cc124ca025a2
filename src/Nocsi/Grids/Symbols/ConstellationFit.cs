using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Tells whether a user's equalised data lies near its constellation.</summary>
internal static unsafe class ConstellationFit
{
    // In units of the noise, the squared distance to the point that was sent has the mean 1, and to the nearest point less.
    private const double MostDistance = 4;

    // A hundredth of the data's energy is no wrong constellation, but only a channel that is hard to follow.
    private const double LeastError = 0.01;

    /// <summary>Judges the data within <paramref name="reach"/> steps of a pilot, where the channel is known best.</summary>
    [MethodImpl(Jit.Hot)]
    public static bool Strays(BandPlan plan, ReadOnlySpan<Band> bands, int user, int reach)
    {
        GridUser sender = plan.Layout.Users[user];
        if (sender.Spreading != Spreading.None)
            return false;
        (double distances, double gains, int count) = (0, 0, 0);
        foreach (Band band in bands)
        {
            for (int at = 0; at < plan.Elements; at++)
            {
                float gain = band.Gains(user)[at], steps = band.Window.Distances(user)[at];
                if (!(steps > 0 && steps <= reach && gain > 0))
                    continue;
                Complex point = sender.Constellation.Points[(int)band.Indices(user)[at]] * sender.SymbolScale;
                (distances, gains, count) =
                    (distances + (band.Matched[user, at] - gain * point).Energy() / gain, gains + gain, count + 1);
            }
        }

        return distances > MostDistance * count && distances > LeastError * gains;
    }
}
