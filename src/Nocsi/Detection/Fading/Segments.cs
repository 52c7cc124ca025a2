using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Fading;

/// <summary>
/// What <c>x^H A x</c> gains when a run of data layers turns together. Those are the likely errors on a channel that moves: one
/// wrong symbol is the shortest run, and a slip of the phase is a run to the end of the block.
/// </summary>
internal sealed class Segments(int layers)
{
    private readonly Complex[] couplings = new Complex[layers];
    private SplitMatrix matrix = null!;
    private SplitVector symbols, product;

    /// <summary>The gain of a segment with this coupling.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Gain(Complex coupling, Complex turn) => 2 * (turn.Dot(coupling) - coupling.Real);

    /// <summary>Takes A, x and <c>A x</c>.</summary>
    public void Start(SplitMatrix form, SplitVector sequence, SplitVector onSequence) =>
        (matrix, symbols, product) = (form, sequence, onSequence);

    /// <summary>
    /// By first layer, the coupling of each segment that ends here: <c>conj(x[t]) A[t, u] x[u]</c>, summed over t inside it and u
    /// outside. The calls go through the layers in order, from 0.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<Complex> EndingAt(int last)
    {
        SplitVector column = matrix.Column(last);
        Complex symbol = symbols[last], added = symbol.Conjugate() * product[last] - column[last].Real * symbol.Energy();
        couplings[last] = added;
        for (int first = last - 1; first >= 0; first--)
        {
            added -= 2 * symbols[first].Dot(column[first] * symbol);
            couplings[first] += added;
        }

        return couplings.AsSpan(0, last + 1);
    }

    /// <summary>The segment and the turn that gain most. The turn is 0 where none gains.</summary>
    [MethodImpl(Jit.Hot)]
    public (int First, int Last, int Turn) Best(int dataLayers, Complex[] turns)
    {
        (int First, int Last, int Turn) best = (0, -1, 0);
        double most = 0;
        for (int last = 0; last < dataLayers; last++)
        {
            ReadOnlySpan<Complex> ending = EndingAt(last);
            for (int first = 0; first <= last; first++)
            {
                for (int turn = 1; turn < turns.Length; turn++)
                {
                    if (Gain(ending[first], turns[turn]) is var gain && gain > most)
                        (best, most) = ((first, last, turn), gain);
                }
            }
        }

        return best;
    }
}
