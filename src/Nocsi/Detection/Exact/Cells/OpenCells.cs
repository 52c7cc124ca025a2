using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>The cells that are still open. Together they hold every sequence that may beat the incumbent.</summary>
internal sealed class OpenCells
{
    // Bounds the memory. Past it a cell is not split, and its enumeration is given more time instead.
    private const int MaxCells = 1 << 16;

    // Squares under this share of the plane would no longer have exact centres, and so might not cover their parent.
    private const double LeastShare = 1e-16;

    private double leastReach;

    /// <summary>Not yet tried against the tangents at hand.</summary>
    public Stack<Cell> Fresh { get; } = new(64);

    /// <summary>Near the incumbent, and waiting to be enumerated together.</summary>
    public List<Cell> Pooled { get; } = new(64);

    /// <summary>In need of a tangent of their own.</summary>
    public Queue<Cell> Hard { get; } = new(256);

    /// <summary>Starts again with the first <paramref name="quarters"/> quarters of a cell's first square.</summary>
    [MethodImpl(Jit.Hot)]
    public void Cover(in Cell whole, int quarters)
    {
        leastReach = LeastShare * whole.First.Reach;
        Fresh.Clear();
        Pooled.Clear();
        Hard.Clear();
        for (int quarter = 0; quarter < quarters; quarter++)
            Fresh.Push(whole with { First = whole.First.Quarter(quarter) });
    }

    [MethodImpl(Jit.Hot)]
    public bool TrySplit(in Cell cell, int direction)
    {
        if (Hard.Count + Pooled.Count >= MaxCells || cell[direction].Reach < leastReach)
            return false;
        for (int quarter = 0; quarter < 4; quarter++)
        {
            Square part = cell[direction].Quarter(quarter);
            Fresh.Push(direction == 0 ? cell with { First = part } : cell with { Second = part });
        }

        return true;
    }

    public double UpperBound()
    {
        double largest = 0;
        foreach (Cell cell in Fresh)
            largest = Math.Max(largest, cell.UpperBound);
        foreach (Cell cell in Pooled)
            largest = Math.Max(largest, cell.UpperBound);
        foreach (Cell cell in Hard)
            largest = Math.Max(largest, cell.UpperBound);
        return largest;
    }
}
