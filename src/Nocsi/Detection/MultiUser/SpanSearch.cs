using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// Nominates every candidate that may beat the incumbent. It lists the first user's sequences, for each of those the second
/// user's under a bound that takes the first into account, and so on, a level for each user. No list is stored.
/// </summary>
internal sealed class SpanSearch<TVector>(UsersBlock<TVector> block, SpanIncumbent<TVector> incumbent, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A search whose slack has shrunk to this share starts again, since its outer lists are still those of the old slack.
    private const double RestartShare = 0.8;

    private readonly int users = block.Users;
    private readonly Spectrum<TVector> spectrum = new(block, budget);
    private readonly LossBound<TVector>[] bounds = PerUser(block, () => new LossBound<TVector>(block, budget));
    private readonly LossBound<TVector>[] exactBounds = PerUser(block, () => new LossBound<TVector>(block, budget));
    private readonly SequenceTree<TVector>[] trees = PerUser(block, () => new SequenceTree<TVector>(block, budget));
    private readonly SplitMatrix scratch = new(block.Layers, block.Layers);
    private readonly int[] candidate = new int[block.Users * block.Layers], order = new int[block.Users];
    private readonly double[] weakness = new double[block.Users];
    private double startSlack;

    // Only the last level needs an exact bound, so these are brought up to date when it is reached.
    private int exactLevel;

    /// <summary>A bound on every objective, once <see cref="TryBound"/> has succeeded.</summary>
    public double Bound => spectrum.Bound;

    private double Slack => spectrum.Bound - incumbent.Threshold;

    private Interlacing<TVector> Interlacing => field ??= new(block, spectrum, budget);

    /// <summary>Turns to a new block.</summary>
    public bool TryBound()
    {
        if (!spectrum.TryFind(scratch))
            return false;
        Interlacing.Load();
        return true;
    }

    /// <summary>Searches until the block's work reaches <paramref name="limit"/>, and returns whether it finished.</summary>
    public bool TryFinish(long limit)
    {
        while (Slack > 0)
        {
            Start();
            if (Visit(0, limit))
                return true;
            if (Slack > RestartShare * startSlack || budget.Spent >= limit)
                return false;
        }

        return true;
    }

    /// <summary>Estimates the work of a whole search from random paths, which together take <paramref name="effort"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public double EstimateWork(long effort, ref Dice dice)
    {
        long end = budget.Spent + effort;
        Start();
        if (!TryList(0))
            return double.PositiveInfinity;

        double work = 0, probes = 0;
        do
        {
            double weight = 1;
            bool deeper = true;
            for (int level = 0; deeper && trees[level].Probe(candidate, ref dice, ref weight, ref work); level++)
            {
                long before = budget.Spent;
                deeper = Choose(level) && TryList(level + 1);
                work += weight * (budget.Spent - before);
            }

            probes++;
        }
        while (budget.Spent < end && budget.Lasts());
        return work / probes;
    }

    private static T[] PerUser<T>(UsersBlock<TVector> block, Func<T> create) =>
        [.. Enumerable.Range(0, block.Users).Select(_ => create())];

    /// <summary>Makes the first bounds, and orders the users. The strongest has the shortest list, and goes first.</summary>
    private void Start()
    {
        (startSlack, exactLevel) = (Math.Max(Slack, 0), 0);
        bounds[0].Start(spectrum, startSlack);
        exactBounds[0].StartExact(spectrum);
        for (int user = 0; user < users; user++)
        {
            block.Spell(incumbent.Candidate, user, scratch.Column(0));
            (weakness[user], order[user]) = (bounds[0].InsideShare(scratch.Column(0)), user);
        }

        weakness.AsSpan().Sort(order.AsSpan());
        incumbent.Expect(order);
    }

    /// <summary>Goes through all choices for the users from this level on. Returns false when it had to stop.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Visit(int level, long limit)
    {
        if (!TryList(level))
            return false;
        while (trees[level].MoveNext(candidate, limit))
        {
            if ((Choose(level) && !Visit(level + 1, limit)) || Slack <= RestartShare * startSlack)
                return false;
        }

        return trees[level].IsDone;
    }

    /// <summary>Takes the sequence that a level has listed, and returns whether the next level has to be searched.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Choose(int level)
    {
        SplitVector sequence = trees[level].Sequence;
        if (level + 1 == users)
        {
            incumbent.Offer(candidate);
            return false;
        }

        exactLevel = Math.Min(exactLevel, level);
        return (level > 0 || Interlacing.MayReach(sequence, incumbent.Threshold))
            && bounds[level + 1].TryChoose(bounds[level], sequence, Slack);
    }

    [MethodImpl(Jit.Hot)]
    private bool TryList(int level)
    {
        for (; level + 1 == users && exactLevel < level; exactLevel++)
            exactBounds[exactLevel + 1].TryChoose(exactBounds[exactLevel], trees[exactLevel].Sequence, double.PositiveInfinity);
        LossBound<TVector> bound = level + 1 == users ? exactBounds[level] : bounds[level];
        return trees[level].TryStart(bound, Slack, firstShift: Slack - bounds[level].Spent, order[level], scratch);
    }
}
