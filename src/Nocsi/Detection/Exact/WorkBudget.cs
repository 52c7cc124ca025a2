using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The work left for one block. A unit is a few nanoseconds of any kind of step, and no clock is read, so results repeat. The
/// numbers in each charge are rough fits to the time that its step takes; they decide when a search stops, never what it proves.
/// </summary>
internal sealed class WorkBudget(long limit)
{
    private CancellationToken cancellation;

    public long Spent { get; private set; }

    /// <summary>The nodes visited, over all the searches that this block has needed.</summary>
    public long Nodes { get; set; }

    public long Left => limit - Spent;

    public static long OfProduct(int rows, int columns) => 4 + (long)rows * columns / 24;

    public static long OfCholesky(int size) => (long)size * size * (size + 60) / 120;

    [MethodImpl(Jit.Inline)]
    public void Reset(CancellationToken token) => (Spent, Nodes, cancellation) = (0, 0, token);

    [MethodImpl(Jit.Inline)]
    public void Charge(long work) => Spent += work;

    /// <summary>Whether any work is left. This is also where cancellation throws.</summary>
    [MethodImpl(Jit.Inline)]
    public bool Lasts()
    {
        cancellation.ThrowIfCancellationRequested();
        return Spent < limit;
    }
}
