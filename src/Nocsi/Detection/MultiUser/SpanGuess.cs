using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// The first guess for several users: a local search over single slots, and over turns and swaps of whole users.
/// </summary>
internal sealed class SpanGuess<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Three sweeps nearly always do. The limit keeps the time bounded on noise.
    private const int MaxSweeps = 10;

    // A restart gives a random point to this share of the symbols. A tenth did about as well.
    private const double ShakenShare = 0.3;

    private readonly UsersBlock<TVector> block;
    private readonly WorkBudget budget;
    private readonly CandidateFit<TVector> fit;
    private readonly SlotMoves<TVector> moves;
    private readonly UserMatching<TVector> matching;
    private readonly int[] best, trial;
    private double bestObjective;

    public SpanGuess(UsersBlock<TVector> block, WorkBudget budget)
    {
        (this.block, this.budget, fit) = (block, budget, new CandidateFit<TVector>(block));
        (moves, matching) = (new(block, fit), new(block, fit));
        (best, trial) = (new int[block.Users * block.Layers], new int[block.Users * block.Layers]);
    }

    public ReadOnlySpan<int> Candidate => best;

    /// <summary>Improves the decisions <c>[user, slot]</c> of another detector.</summary>
    [MethodImpl(Jit.Hot)]
    public void Refine(ReadOnlySpan<int> indices)
    {
        for (int user = 0; user < block.Users; user++)
        {
            for (int layer = 0; layer < block.DataLayers; layer++)
                best[user * block.Layers + layer] = indices[user * block.Layers + block.SlotOfLayer[layer]];
        }

        fit.Load(best);
        bestObjective = fit.Objective;
        Climb();
    }

    /// <summary>Shakes the best candidate and climbs from there, which can leave a local maximum.</summary>
    [MethodImpl(Jit.Hot)]
    public void Restart(ref Dice dice)
    {
        for (int at = 0; at < trial.Length; at++)
            trial[at] = dice.Next() < ShakenShare ? dice.Below(block.Constellation.Points.Length) : best[at];
        fit.Load(trial);
        Climb();
    }

    private void Climb()
    {
        Sweep();
        if (!matching.TryPropose(trial))
            return;
        fit.Load(trial);
        Sweep();
    }

    /// <summary>Goes round the slots until a whole round has changed nothing, and keeps the result if it is the best.</summary>
    [MethodImpl(Jit.Hot)]
    private void Sweep()
    {
        int users = block.Users, layers = block.DataLayers;
        budget.Charge(users * WorkBudget.OfProduct(block.Layers, block.Layers));
        for (int step = 0, quiet = 0; quiet < layers && step < MaxSweeps * layers; step++)
        {
            // The guess is finished whatever the budget. Asking is what answers a cancellation.
            budget.Lasts();
            quiet = moves.Improve(step % layers) ? 0 : quiet + 1;
            budget.Charge(users * (3 * users + block.Constellation.Points.Length / 2 + (quiet == 0 ? 2 * users * users : 0)));
        }

        if (fit.Objective > bestObjective)
        {
            bestObjective = fit.Objective;
            fit.Candidate.CopyTo(best);
        }
    }
}
