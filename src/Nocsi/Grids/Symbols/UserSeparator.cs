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

    private readonly ComplexLanes<TVector>* inverse = arena.Of<ComplexLanes<TVector>>(users * users);
    private readonly ComplexLanes<TVector>* rests = arena.Of<ComplexLanes<TVector>>(users);

    /// <summary><c>[user, user]</c>: <c>H^H H</c>.</summary>
    public ComplexLanes<TVector>* Gram { get; } = arena.Of<ComplexLanes<TVector>>(users * users);

    /// <summary><c>[user]</c>: <c>H^H y</c>.</summary>
    public ComplexLanes<TVector>* Matched { get; } = arena.Of<ComplexLanes<TVector>>(users);

    /// <summary><c>[user]</c>. A pilot or a silent user has the variance 0.</summary>
    public Belief<TVector>* StandIns { get; } = arena.Of<Belief<TVector>>(users);

    /// <summary><c>[user]</c>: what the samples and the others' stand-ins say.</summary>
    public Observation<TVector>* Observations { get; } = arena.Of<Observation<TVector>>(users);

    [MethodImpl(Jit.Hot)]
    public void Observe()
    {
        for (int row = 0; row < users; row++)
        {
            ComplexLanes<TVector> rest = Matched[row];
            for (int column = 0; column < users; column++)
            {
                rest -= Gram[row * users + column] * StandIns[column].Mean;
                inverse[row * users + column] = Gram[row * users + column] * StandIns[column].Variance;
            }

            rests[row] = rest;
            inverse[row * users + row] += new ComplexLanes<TVector>(TVector.Splat(1), default);
        }

        Invert();
        for (int user = 0; user < users; user++)
        {
            ComplexLanes<TVector> matched = default;
            TVector gain = default;
            for (int other = 0; other < users; other++)
            {
                matched += inverse[user * users + other] * rests[other];
                gain += (inverse[user * users + other] * Gram[other * users + user]).Real;
            }

            // Dividing by the diagonal takes the user's own stand-in out again.
            gain = TVector.Max(gain, default);
            TVector factor = TVector.Splat(1) / TVector.Max(inverse[user * users + user].Real, TVector.Splat(1e-12f));
            Observations[user] = new Observation<TVector>((matched + StandIns[user].Mean * gain) * factor, gain * factor);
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
        TVector factor = TVector.Splat(1) / TVector.Max(sharpening, least);
        standIn.Mean += ((belief.Mean - Observations[user].Matched * belief.Variance) * factor - standIn.Mean) * step;
        standIn.Variance += (belief.Variance * factor - standIn.Variance) * step;
    }

    /// <summary>Gauss-Jordan. The matrix is a scaled Hermitian one, whose pivots are real and at least 1.</summary>
    [MethodImpl(Jit.Hot)]
    private void Invert()
    {
        for (int pivot = 0; pivot < users; pivot++)
        {
            ComplexLanes<TVector>* line = inverse + pivot * users;
            TVector factor = TVector.Splat(1) / TVector.Max(line[pivot].Real, TVector.Splat(1));
            line[pivot] = new ComplexLanes<TVector>(TVector.Splat(1), default);
            for (int column = 0; column < users; column++)
                line[column] *= factor;
            for (ComplexLanes<TVector>* other = inverse; other < inverse + users * users; other += users)
            {
                if (other == line)
                    continue;
                ComplexLanes<TVector> multiple = other[pivot];
                other[pivot] = default;
                for (int column = 0; column < users; column++)
                    other[column] -= multiple * line[column];
            }
        }
    }
}
