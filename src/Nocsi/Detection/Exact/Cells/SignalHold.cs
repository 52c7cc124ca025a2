using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// In q itself the signal couples all moves alike, and a factor blows up unless its pivots are large enough to hold that. This
/// finds the least pivots that do, in proportion to each move's size. They affect only the time taken.
/// </summary>
internal sealed class SignalHold(int capacity)
{
    // The sum of coupling over pivot that was measured to be safe. It falls on two real directions, each of which can bear 1 in
    // the absence of noise.
    private const double MaxLoad = 1.1;

    // Newton's steps, which fall to the level from above. So stopping early errs on the safe side.
    private const int LevelSteps = 4;

    private readonly double[] sizes = new double[capacity], costs = new double[capacity];
    private double level;

    /// <summary>Enters a move, with its coupling to itself through the signal.</summary>
    [MethodImpl(Jit.Inline)]
    public void Set(int move, double cost, double coupling) => (costs[move], sizes[move]) = (Math.Abs(cost), Math.Sqrt(coupling));

    [MethodImpl(Jit.Inline)]
    public double LeastPivot(int move) => level * sizes[move];

    /// <summary>Finds the pivots for this many moves, and returns what they take off the bound.</summary>
    [MethodImpl(Jit.Hot)]
    public double Solve(int count)
    {
        level = double.MaxValue;
        for (int step = 0; step < LevelSteps && level > 0; step++)
        {
            double raised = 0, load = 0;
            for (int at = 0; at < count; at++)
            {
                if (costs[at] <= level * sizes[at])
                    raised += sizes[at];
                else
                    load += sizes[at] * sizes[at] / costs[at];
            }

            level = raised / (MaxLoad - load);
        }

        double loss = 0;
        for (int at = 0; at < count; at++)
        {
            double pivot = LeastPivot(at), excess = pivot - costs[at];
            loss += excess > 0 ? excess * excess / (4 * pivot) : 0;
        }

        return level >= 0 ? loss : double.PositiveInfinity;
    }
}
