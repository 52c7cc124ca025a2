using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// An orthonormal basis for the span of a candidate's sequences, with a bound on how far rounding has moved that span.
/// Candidates that follow each other mostly share their first users, whose part is kept.
/// </summary>
internal sealed class SpanBasis<TVector>(UsersBlock<TVector> block)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // What is left of a sequence below this share of its length may be rounding alone, and is left out of the basis.
    private const double LeastRemainder = 1e-13;

    private readonly int users = block.Users, layers = block.Layers;
    private readonly SplitMatrix vectors = new(block.Layers, block.Users + 1);
    private readonly UserMatrix mixes = new(block.Users);
    private readonly int[] held = new int[block.Users * block.Layers], order = new int[block.Users];
    private readonly double[] energies = new double[block.Users], conditions = new double[block.Users];
    private readonly double[] objectives = new double[block.Users];
    private int built, scored;

    /// <summary>
    /// A bound on the distance between the projectors on the true and the computed span, in the Frobenius norm. Gram-Schmidt,
    /// done twice, is exact for sequences that are each off by a few sums' errors, and the inverse factor magnifies those.
    /// </summary>
    public double Drift => Math.Min(4 * users * block.SumError * Math.Sqrt(conditions[users - 1]), users);

    /// <summary>The users in the order in which they enter the basis.</summary>
    public ReadOnlySpan<int> Order => order;

    public SplitVector Vector(int place) => vectors.Column(place);

    /// <summary>The weight in a basis vector of the sequence at an earlier place, or at its own.</summary>
    public Complex Mix(int earlier, int place) => mixes[earlier, place];

    /// <summary>Forgets the last candidate. The user who changes most often should come last.</summary>
    public void Reset(ReadOnlySpan<int> userOrder)
    {
        userOrder.CopyTo(order);
        built = scored = 0;
    }

    /// <summary>Turns to a candidate, and returns the number of sequences that were new.</summary>
    [MethodImpl(Jit.Hot)]
    public int Load(ReadOnlySpan<int> candidate)
    {
        int kept = 0, data = block.DataLayers;
        while (kept < built && candidate.Slice(order[kept] * layers, data).SequenceEqual(held.AsSpan(kept * layers, data)))
            kept++;
        for (int place = kept; place < users; place++)
        {
            candidate.Slice(order[place] * layers, data).CopyTo(held.AsSpan(place * layers));
            block.Spell(candidate, order[place], Vector(place));
            Orthonormalise(place);
        }

        (built, scored) = (users, Math.Min(scored, kept));
        return users - kept;
    }

    /// <summary>The objective <c>trace(P G)</c> of the computed span.</summary>
    [MethodImpl(Jit.Hot)]
    public double ObjectiveOnGram()
    {
        for (SplitVector product = Vector(users); scored < users; scored++)
        {
            LinearAlgebra<TVector>.Multiply(block.Gram, Vector(scored), product);
            objectives[scored] = (scored > 0 ? objectives[scored - 1] : 0) + Dot(Vector(scored), product).Real;
        }

        return objectives[users - 1];
    }

    [MethodImpl(Jit.Hot)]
    private void Orthonormalise(int place)
    {
        SplitVector vector = Vector(place);
        energies[place] = Dot(vector, vector).Real;
        for (int earlier = 0; earlier < users; earlier++)
            mixes[earlier, place] = earlier == place ? 1 : 0;
        for (int pass = 0; pass < 2; pass++)
        {
            for (int other = 0; other < place; other++)
            {
                Complex share = Dot(Vector(other), vector);
                LinearAlgebra<TVector>.AddScaled(vector, -share, Vector(other), vector, layers);
                for (int earlier = 0; earlier <= other; earlier++)
                    mixes[earlier, place] -= share * mixes[earlier, other];
            }
        }

        double remainder = Dot(vector, vector).Real;
        bool independent = remainder > LeastRemainder * LeastRemainder * energies[place];
        double gain = independent ? 1 / Math.Sqrt(remainder) : 0;
        LinearAlgebra<TVector>.Scale(gain, vector, vector, layers);
        conditions[place] = !independent ? double.PositiveInfinity : place > 0 ? conditions[place - 1] : 0;
        for (int earlier = 0; earlier <= place; earlier++)
            conditions[place] += (mixes[earlier, place] *= gain).Energy() * energies[earlier];
    }

    private Complex Dot(SplitVector left, SplitVector right) => LinearAlgebra<TVector>.Dot(left, right, layers);
}
