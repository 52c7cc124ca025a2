using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// Finds better symbols for one slot. With the channel <c>H</c> and <c>A = S^H S</c> from the other slots, the symbols <c>s</c>
/// add <c>|x - H s|^2 / (1 + s^H A^-1 s)</c> to the residual. A change <c>d</c> lowers that exactly when
/// <c>d K d^H - 2 Re(p d^H)</c> is negative, for a curvature <c>K</c> and a pull <c>p</c>.
/// </summary>
internal sealed class SlotMoves<TVector>(UsersBlock<TVector> block, CandidateFit<TVector> fit)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A slot with a leverage this close to 1 is all that keeps the sequences independent, and cannot be left out.
    private const double LeastFreedom = 1e-9;

    // Gains below this share of the slot's energy may be rounding, and could go round in circles.
    private const double LeastGain = 1e-11;

    private readonly int users = block.Users;
    private readonly UserMatrix curvature = new(block.Users);
    private readonly Complex[] symbols = new Complex[block.Users], weights = new Complex[block.Users];
    private readonly Complex[] pull = new Complex[block.Users], trialPull = new Complex[block.Users];
    private readonly int[] trial = new int[block.Users], chosen = new int[block.Users];

    /// <summary>
    /// Forces each user in turn to its best other point, lets the others answer, and applies the best of these moves if it gains.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Improve(int layer)
    {
        if (!Weigh(layer))
            return false;
        double least = -LeastGain * block.Gram[layer, layer].Real;
        bool found = false;
        for (int leader = 0; leader < users; leader++)
        {
            for (int user = 0; user < users; user++)
                (trial[user], trialPull[user]) = (fit.Candidate[user * block.Layers + layer], pull[user]);
            double cost = Move(leader, BestOther(leader));
            for (int user = 0; user < users; user++)
            {
                if (user != leader && Answer(user) is var point && point != trial[user])
                    cost += Move(user, point);
            }

            if (cost < least)
            {
                (least, found) = (cost, true);
                trial.AsSpan().CopyTo(chosen);
            }
        }

        if (found)
            fit.Change(layer, chosen);
        return found;
    }

    [MethodImpl(Jit.Hot)]
    private bool Weigh(int layer)
    {
        for (int user = 0; user < users; user++)
            symbols[user] = fit.Symbols[layer, user];
        double leverage = 0, residual = block.Gram[layer, layer].Real;
        for (int user = 0; user < users; user++)
        {
            Complex weight = 0, matched = 0, expected = 0;
            for (int other = 0; other < users; other++)
            {
                weight += symbols[other] * fit.Inverse[other, user];
                matched += fit.Products[layer, other] * fit.Inverse[other, user];
                expected += symbols[other] * fit.ChannelGram[other, user];
            }

            (weights[user], pull[user]) = (weight, matched - expected);
            leverage += symbols[user].Dot(weight);
            residual -= symbols[user].Dot(matched + pull[user]);
        }

        if (!(1 - leverage > LeastFreedom))
            return false;
        double inflation = 1 / (1 - leverage);
        for (int user = 0; user < users; user++)
            pull[user] *= inflation;
        for (int row = 0; row < users; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                curvature[row, column] = fit.ChannelGram[row, column] - inflation * residual * fit.Inverse[row, column]
                    - weights[row].Conjugate() * pull[column] - pull[row].Conjugate() * weights[column];
                curvature[column, row] = curvature[row, column].Conjugate();
            }
        }

        return true;
    }

    [MethodImpl(Jit.Inline)]
    private int BestOther(int user)
    {
        ReadOnlySpan<Complex> points = block.Constellation.Points;
        (double least, int best) = (double.PositiveInfinity, trial[user]);
        for (int index = 0; index < points.Length; index++)
        {
            double cost = Cost(user, points[index] - symbols[user]);
            if (cost < least && index != trial[user])
                (least, best) = (cost, index);
        }

        return best;
    }

    [MethodImpl(Jit.Inline)]
    private int Answer(int user)
    {
        // A pull of less than half the least distance moves nothing.
        double own = curvature[user, user].Real;
        return own > 0 && 4 * trialPull[user].Energy() > own * own * block.Constellation.Geometry.MinDistanceSquared
            ? block.Constellation.Geometry.Nearest(symbols[user] + trialPull[user] / own)
            : trial[user];
    }

    [MethodImpl(Jit.Inline)]
    private double Move(int user, int point)
    {
        Complex change = block.Constellation.Points[point] - symbols[user];
        double cost = Cost(user, change);
        trial[user] = point;
        for (int other = 0; other < users; other++)
            trialPull[other] -= change * curvature[user, other];
        return cost;
    }

    [MethodImpl(Jit.Inline)]
    private double Cost(int user, Complex change) =>
        curvature[user, user].Real * change.Energy() - 2 * change.Dot(trialPull[user]);
}
