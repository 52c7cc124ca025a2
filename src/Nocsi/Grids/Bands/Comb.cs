using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Evenly spaced columns. A sum over a user's pilots needs only those of their comb.</summary>
internal readonly unsafe record struct Comb(int First, int Step, int Count)
{
    public static Comb All(int length) => new(0, 1, length);

    /// <summary>The columns of a stretch, counted from its start, that lie a whole number of steps from a place.</summary>
    public static Comb Through(int place, int step, int start, int length)
    {
        int first = ((place - start) % step + step) % step;
        return new Comb(first, step, (length - first + step - 1) / step);
    }

    /// <summary>These columns of the left side of a product.</summary>
    [MethodImpl(Jit.Inline)]
    public Factors Columns(Planes left) => new(left.Real + First, left.Imaginary + First, left.Stride, Step, isConjugated: false);

    /// <summary>These rows of the right side of a product.</summary>
    [MethodImpl(Jit.Inline)]
    public Planes Rows(Planes right) => right.From(First).Folded((int)right.Stride * Step);
}
