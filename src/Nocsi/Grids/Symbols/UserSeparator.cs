using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Separates the users of a vector of elements. Each has a Gaussian stand-in for its symbol; a user is observed by cancelling the
/// others' means and equalising their variances by MMSE. Moving the stand-ins between passes is expectation propagation.
/// </summary>
internal sealed unsafe class UserSeparator<TVector>(int users, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // A stand-in moves only part of the way, because all move at once.
    private const float Step = 0.7f;

    // A belief that is hardly sharper than its observation has no Gaussian stand-in, and keeps the old one.
    private const float LeastSharpening = 0.1f;

    // A symbol that is known keeps this variance, far below the noise floor, so that it has a precision.
    private const float LeastVariance = 1e-8f;

    private readonly ComplexLanes<TVector>* factor = arena.Of<ComplexLanes<TVector>>(Entry(users, 0));
    private readonly ComplexLanes<TVector>* rests = arena.Of<ComplexLanes<TVector>>(users);
    private readonly ComplexLanes<TVector>* line = arena.Of<ComplexLanes<TVector>>(users);
    private readonly TVector* precisions = arena.Of<TVector>(users), inversePivots = arena.Of<TVector>(users);

    /// <summary><c>[user]</c>. A pilot or a silent user has the variance 0.</summary>
    public Belief<TVector>* StandIns { get; } = arena.Of<Belief<TVector>>(users);

    /// <summary><c>[user]</c>: what the samples and the others' stand-ins say.</summary>
    public Observation<TVector>* Observations { get; } = arena.Of<Observation<TVector>>(users);

    /// <summary>The place of an entry in a lower triangle that is stored row by row.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Entry(int row, int column) => (row * (row + 1) >> 1) + column;

    /// <summary>Fills <see cref="Observations"/> from the lower triangle of <c>H^H H</c>, and <c>H^H y</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Observe(ComplexLanes<TVector>* gram, ComplexLanes<TVector>* matched)
    {
        if (users == 2)
        {
            ObserveBeside(1, gram[0].Real, gram[1].Conjugate, gram[2].Real, matched);
            ObserveBeside(0, gram[2].Real, gram[1], gram[0].Real, matched);
        }
        else
        {
            ObserveAll(gram, matched);
        }
    }

    /// <summary>Moves a user's stand-in, where it has data, toward the one that with its observation gives this belief.</summary>
    [MethodImpl(Jit.Hot)]
    public void Learn(int user, in Belief<TVector> belief, TVector isData)
    {
        ref Belief<TVector> standIn = ref StandIns[user];
        TVector sharpening = TVector.Splat(1) - Observations[user].Gain * belief.Variance, least = TVector.Splat(LeastSharpening);
        TVector step =
            TVector.Select(TVector.Select(isData, TVector.LessThan(least, sharpening), default), TVector.Splat(Step), default);
        TVector scale = TVector.Splat(1) / TVector.Max(sharpening, least);
        standIn.Mean += ((belief.Mean - Observations[user].Matched * belief.Variance) * scale - standIn.Mean) * step;
        standIn.Variance += (belief.Variance * scale - standIn.Variance) * step;
    }

    /// <summary>Observes one of two users, by taking out the other's posterior as if it were alone.</summary>
    [MethodImpl(Jit.Inline)]
    private void ObserveBeside(
        int other, TVector gain, ComplexLanes<TVector> overlap, TVector otherGain, ComplexLanes<TVector>* matched)
    {
        TVector one = TVector.Splat(1), variance = StandIns[other].Variance;
        TVector shrinkage = one / TVector.AddProduct(one, variance, otherGain);
        ComplexLanes<TVector> mean = (StandIns[other].Mean + matched[other] * variance) * shrinkage;
        Observations[1 - other] = new Observation<TVector>(
            matched[1 - other].Minus(overlap, mean), TVector.Max(gain - overlap.Energy * variance * shrinkage, default));
    }

    /// <summary>
    /// The posterior covariance is <c>(H^H H + diag(1 / v))^-1 = X^H D^-1 X</c>. A user's gain is its posterior precision less
    /// <c>1 / v</c>. That is written without the subtraction, which would leave only rounding of a user whose symbol is known.
    /// </summary>
    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void ObserveAll(ComplexLanes<TVector>* gram, ComplexLanes<TVector>* matched)
    {
        CancelMeans(gram, matched);
        Factor(gram);
        for (int user = 0; user < users; user++)
        {
            ComplexLanes<TVector> shift = rests[user];
            ComplexLanes<TVector>* own = factor + Entry(user, user), below = own;
            TVector later = default;
            for (int row = user + 1; row < users; row++)
            {
                below += row;
                shift = shift.PlusConjugate(*below, rests[row]);
                later = TVector.AddProduct(later, below->Energy, inversePivots[row]);
            }

            TVector precision = TVector.Splat(1) / (inversePivots[user] + later);
            TVector gain = TVector.Max(own->Real * inversePivots[user] - later * precisions[user], default) * precision;
            Observations[user] = new Observation<TVector>(shift * precision + StandIns[user].Mean * gain, gain);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void CancelMeans(ComplexLanes<TVector>* gram, ComplexLanes<TVector>* matched)
    {
        TVector energy = default;
        for (int user = 0; user < users; user++)
        {
            rests[user] = matched[user];
            precisions[user] = TVector.Splat(1) / TVector.Max(StandIns[user].Variance, TVector.Splat(LeastVariance));
            energy += StandIns[user].Mean.Energy;
        }

        if (TVector.Bits(TVector.LessThan(default, energy)) == 0)
            return;
        for (int row = 0; row < users; row++, gram += row)
        {
            ComplexLanes<TVector> opposite = default(ComplexLanes<TVector>) - StandIns[row].Mean;
            ComplexLanes<TVector> rest = rests[row] + opposite * gram[row].Real;
            for (int column = 0; column < row; column++)
            {
                rest -= gram[column] * StandIns[column].Mean;
                rests[column] = rests[column].PlusConjugate(gram[column], opposite);
            }

            rests[row] = rest;
        }
    }

    /// <summary>
    /// Gaussian elimination. It leaves <c>X</c> below the diagonal, each pivot less its <c>1 / v</c> on it, and <c>D^-1 X</c>
    /// times the rests.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private void Factor(ComplexLanes<TVector>* gram)
    {
        ComplexLanes<TVector>* pivots = line;
        for (int pivot = 0; pivot < users; pivot++)
        {
            // The first step reads the Gram matrix, which the caller keeps.
            ComplexLanes<TVector>* source = pivot == 0 ? gram : factor;
            nint start = Entry(pivot, 0);
            TVector diagonal = TVector.Max(source[start + pivot].Real, default);
            TVector inverse = TVector.Splat(1) / (diagonal + precisions[pivot]);
            factor[start + pivot] = new ComplexLanes<TVector>(diagonal, default);
            inversePivots[pivot] = inverse;
            ComplexLanes<TVector> rest = rests[pivot];
            rests[pivot] = rest * inverse;
            for (nint column = 0; column < pivot; column++)
                pivots[column] = factor[start + column];
            for (nint row = pivot + 1; row < users; row++)
            {
                start += row;
                ComplexLanes<TVector>* old = source + start, target = factor + start;
                ComplexLanes<TVector> multiple = old[pivot] * inverse;
                pivots[row] = old[pivot].Conjugate;
                for (nint column = 0; column <= row; column++)
                    target[column] = old[column].Minus(multiple, pivots[column]);
                target[pivot] = default(ComplexLanes<TVector>) - multiple;
                rests[row] = rests[row].Minus(multiple, rest);
            }
        }
    }
}
