using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// Lists one user's sequences with <c>s^H (B - r W) s &lt;= 0</c>, for the room <c>r</c> that a <see cref="LossBound{TVector}"/>
/// has left. With a shift <c>c</c> that makes the form positive, that is <c>|L^H s|^2 &lt;= c |s|^2</c>: a sphere search from the
/// last layer to the first, in which each open layer is granted the largest energy.
/// </summary>
internal sealed unsafe class SequenceTree<TVector>(UsersBlock<TVector> block, WorkBudget budget)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Covers the margins that the form has collected, as a share of its size.
    private const double LeastShift = 1e-9;

    // A second try is rare, so it may overshoot.
    private const double ShiftGrowth = 4;

    private readonly int layers = block.Layers, size = block.Constellation.Points.Length;
    private readonly SplitMatrix factor = new(block.Layers, block.Layers), vectors = new(block.Layers, 2);
    private readonly int[] waiting = new int[block.Layers];
    private readonly Child[] children = new Child[block.Layers * block.Constellation.Points.Length];
    private readonly Complex[] points = block.Constellation.Points.ToArray();
    private readonly double[] spareEnergy =
        [.. block.Constellation.Points.ToArray().Select(point => block.Constellation.Geometry.MaxEnergy - point.Energy())];
    private double shift, rootRoom;
    private int user, layer;

    /// <summary>The sequence that was listed last.</summary>
    public SplitVector Sequence => vectors.Column(0);

    /// <summary>Whether the list has ended.</summary>
    public bool IsDone => layer == block.DataLayers;

    /// <summary>Starts a list. Returns false when no factor was found, so that nothing can be proven.</summary>
    /// <param name="bound">The forms.</param>
    /// <param name="slack">The largest loss of interest.</param>
    /// <param name="firstShift">The shift to try first. A smaller one prunes more, if it gives a factor.</param>
    /// <param name="user">Whose sequences to list.</param>
    /// <param name="scratch">Overwritten.</param>
    [MethodImpl(Jit.Hot)]
    public bool TryStart(LossBound<TVector> bound, double slack, double firstShift, int user, SplitMatrix scratch)
    {
        Assume.That(block.DataLayers > 0);
        double room = Math.Max(slack - bound.Spent, 0);
        this.user = user;
        HermitianForms<TVector>.Combine(bound.Outside, -room, bound.Inside, scratch);
        double norm = bound.OutsideNorm + room * bound.InsideNorm + Rounding.Double;
        firstShift = Math.Clamp(firstShift, 0, norm) + LeastShift * norm;

        // No eigenvalue lies below minus the norm, so the last shift can fail only on a form that is not finite.
        for (shift = firstShift; shift < 2 * ShiftGrowth * norm && budget.Lasts(); shift *= ShiftGrowth)
        {
            budget.Charge(2 * WorkBudget.OfCholesky(layers) + 4 * WorkBudget.OfProduct(layers, layers));
            if (!LinearAlgebra<TVector>.TryCholesky(shift, 1, scratch, factor, vectors.Column(1)))
                continue;

            block.Pilots(user).CopyTo(Sequence);
            double energy = block.DataLayers * block.Constellation.Geometry.MaxEnergy, pilotCost = 0;
            for (int pilot = block.DataLayers; pilot < layers; pilot++)
            {
                energy += Sequence[pilot].Energy();
                pilotCost += (Interference(pilot) + factor[pilot, pilot].Real * Sequence[pilot]).Energy();
            }

            rootRoom = (shift + 2 * Rounding.OfFactor(layers, norm + shift, Rounding.Double)) * energy - pilotCost;
            layer = block.DataLayers - 1;
            Expand(layer, rootRoom);
            return true;
        }

        return false;
    }

    /// <summary>
    /// Writes the next sequence into the candidate. Returns false at the end of the list, or once the work spent reaches
    /// <paramref name="limit"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool MoveNext(Span<int> candidate, long limit)
    {
        while (layer < block.DataLayers && budget.Spent < limit && budget.Lasts())
        {
            if (waiting[layer] == 0)
            {
                layer++;
                continue;
            }

            Span<Child> open = children.AsSpan(layer * size, waiting[layer]--);
            int best = 0;
            for (int place = 1; place < open.Length; place++)
                best = open[place].Room > open[best].Room ? place : best;
            double room = Take(open[best], layer, candidate);
            open[best] = open[^1];
            if (layer == 0)
                return true;
            Expand(--layer, room);
        }

        return false;
    }

    /// <summary>
    /// Follows one random path, and returns whether it reached a sequence. Each node on it stands for as many as
    /// <paramref name="weight"/> then says, so <paramref name="work"/> grows by an unbiased estimate of the whole list's.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool Probe(Span<int> candidate, ref Dice dice, ref double weight, ref double work)
    {
        double room = rootRoom;
        for (int level = block.DataLayers - 1; level >= 0; level--)
        {
            work += weight * Expand(level, room);
            if (waiting[level] == 0)
                return false;
            weight *= waiting[level];
            room = Take(children[level * size + dice.Below(waiting[level])], level, candidate);
        }

        return true;
    }

    [MethodImpl(Jit.Inline)]
    private double Take(Child child, int level, Span<int> candidate)
    {
        SplitVector sequence = Sequence;
        sequence[level] = points[child.Point];
        candidate[user * layers + level] = child.Point;
        return child.Room;
    }

    /// <summary>Finds the points of a layer that leave some room, and returns the work charged for that.</summary>
    [MethodImpl(Jit.Hot)]
    private int Expand(int level, double room)
    {
        Complex interference = Interference(level);
        double diagonal = factor[level, level].Real;
        Span<Child> found = children.AsSpan(level * size, size);
        int count = 0, work = 6 + size / 2 + (layers - level) / 4;
        for (int index = 0; index < points.Length; index++)
        {
            double real = interference.Real + diagonal * points[index].Real;
            double imaginary = interference.Imaginary + diagonal * points[index].Imaginary;
            double left = room - real * real - imaginary * imaginary - shift * spareEnergy[index];
            found[count] = new Child(left, index);
            count += left >= 0 ? 1 : 0;
        }

        waiting[level] = count;
        budget.Nodes += size;
        budget.Charge(work);
        return work;
    }

    /// <summary>What the later layers add to this layer's entry of <c>L^H s</c>.</summary>
    [MethodImpl(Jit.Inline)]
    private Complex Interference(int level)
    {
        SplitVector column = factor.Column(level), sequence = Sequence;
        double real = 0, imaginary = 0;
        for (nint later = layers - 1; later > level; later--)
        {
            double a = column.Real[later], b = column.Imaginary[later], c = sequence.Real[later], d = sequence.Imaginary[later];
            real += a * c + b * d;
            imaginary += a * d - b * c;
        }

        return new Complex(real, imaginary);
    }

    private readonly record struct Child(double Room, int Point);
}
