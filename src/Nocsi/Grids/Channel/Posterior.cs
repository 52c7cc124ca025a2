using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The covariance of a band's coefficients given its symbols, <c>(prior^-1 + B^H diag(weights) B)^-1</c>, and the variance that
/// it leaves in the channel at each element. It is the same for all antennas of a group, and is stored transposed.
/// </summary>
internal sealed unsafe class Posterior<TVector>(BandPlan plan, ChannelModel model, TurnedBasis<TVector>[] bases, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Pilot energies that agree to single precision count as the same.
    private const float SameWeights = 1e-11f;

    private readonly Planes gram = arena.Matrix(model.MostColumns, model.MostColumns + Arena.Lanes);
    private readonly Planes covariances = arena.Matrix(AntennaGroups.Most * model.MostColumns, model.MostColumns);
    private readonly Planes weights = arena.Matrix(2, plan.Elements);
    private readonly Planes errors = arena.Matrix(AntennaGroups.Most * plan.Users, plan.Elements);
    private readonly Planes modePairs = arena.Matrix(Square(model.MostModes / plan.Users), plan.Rows);
    private readonly Planes pairLines = arena.Matrix(Square(model.MostModes / plan.Users), plan.Width);
    private readonly Planes lines = arena.Matrix(Axis.Frequency.MostVectors, plan.Width);
    private readonly float* deviations = arena.Floats(model.MostColumns + Arena.Lanes);
    private (long Version, int Rows) solved;
    private bool hasErrors;

    /// <summary><c>[column, column]</c>.</summary>
    public Planes Covariance(int group) => covariances.From(group * model.MostColumns);

    /// <summary><c>[element]</c>: the variance of a user's channel. Call <see cref="FindErrors()"/> first.</summary>
    public float* Errors(int group, int user) => errors.From(group * plan.Users + user).Real;

    [MethodImpl(Jit.Hot)]
    public void Update(SoftSymbols<TVector> symbols)
    {
        int count = symbols.Rows * plan.Width;
        for (int user = 0; user < plan.Users; user++)
        {
            for (int other = 0; other <= user; other++)
            {
                PlaneMath<TVector>.TimesConjugate(symbols.Means.From(user), symbols.Weighted.From(other), weights, count);

                // The bands of a wide grant have the same pilots, so one inverse serves them all.
                if (plan.Users == 1 && RepeatsWeights(count) && solved == (model.Version, symbols.Rows))
                    return;
                AddGramBlocks(user, other, symbols.Rows);
            }
        }

        (solved, hasErrors) = ((model.Version, symbols.Rows), false);
        PlaneMath<TVector>.Mirror(gram, model.Columns);
        for (int group = 0; group < model.Groups.Count; group++)
            Invert(group);
    }

    /// <summary>Returns false when they are as at the last call.</summary>
    public bool FindErrors()
    {
        if (hasErrors)
            return false;
        for (int at = 0; at < model.Groups.Count * plan.Users; at++)
            FindErrors(at / plan.Users, at % plan.Users);
        return hasErrors = true;
    }

    private static int Square(int value) => value * value;

    [MethodImpl(Jit.Hot)]
    private bool RepeatsWeights(int count)
    {
        TVector change = default, size = default;
        for (nint at = 0; at < count; at += TVector.Count)
        {
            TVector now = *(TVector*)(weights.Real + at), difference = now - *(TVector*)(weights.From(1).Real + at);
            (change, size) = (change + difference * difference, size + now * now);
            *(TVector*)(weights.From(1).Real + at) = now;
        }

        return TVector.Sum(change) <= SameWeights * TVector.Sum(size);
    }

    /// <summary>Sums over time first, for each pair of modes, and then over frequency. It writes from left to right.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddGramBlocks(int user, int other, int rows)
    {
        (UserModel left, UserModel right) = (model.Users[user], model.Users[other]);
        int pairs = MultiplyModes(user, other, rows);
        MatrixProduct<TVector>.Multiply(modePairs.AsIs, weights.Folded(plan.Width), pairLines, pairs, rows, plan.Width);
        for (int mode = 0, pair = 0; mode < left.Modes; mode++)
        {
            for (int second = 0; second < (user == other ? mode + 1 : right.Modes); second++, pair++)
            {
                PlaneMath<TVector>.TimesLine(bases[user].Frequency, pairLines.From(pair), lines, left.Count(mode), plan.Width);
                MatrixProduct<TVector>.Multiply(
                    lines.AsIs, bases[other].FrequencyAdjoint, gram.From(left.First(mode), right.First(second)),
                    left.Count(mode), plan.Length, right.Count(second));
            }
        }
    }

    /// <summary>
    /// Fills <c>[pair, row]</c> with each of a user's modes times the conjugate of each of another's, up to itself.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private int MultiplyModes(int user, int other, int rows)
    {
        int pairs = 0;
        for (int mode = 0; mode < model.Users[user].Modes; mode++)
        {
            for (int second = 0; second < (user == other ? mode + 1 : model.Users[other].Modes); second++)
            {
                PlaneMath<TVector>.TimesConjugate(
                    bases[user].Time.From(mode), bases[other].Time.From(second), modePairs.From(pairs++), rows);
            }
        }

        return pairs;
    }

    /// <summary>Inverts in units of the prior's deviations, where the matrix is the identity plus something positive.</summary>
    [MethodImpl(Jit.Hot)]
    private void Invert(int group)
    {
        foreach (UserModel user in model.Users)
        {
            for (int mode = 0; mode < user.Modes; mode++)
            {
                for (int vector = 0; vector < user.Count(mode); vector++)
                    deviations[user.First(mode) + vector] = MathF.Sqrt(user.Prior(group, mode, vector));
            }
        }

        new Span<float>(deviations + model.Columns, Arena.Lanes).Clear();
        Planes covariance = Covariance(group);
        ScaleBothSides(gram, covariance);
        for (int column = 0; column < model.Columns; column++)
            covariance.From(column, column).Real[0] += 1;
        HermitianInverse<TVector>.Invert(covariance, model.Columns);
        ScaleBothSides(covariance, covariance);
    }

    [MethodImpl(Jit.Hot)]
    private void ScaleBothSides(Planes source, Planes target)
    {
        for (int row = 0; row < model.Columns; row++)
        {
            for (nint at = 0; at < model.Columns; at += TVector.Count)
            {
                (ComplexLanes<TVector>.Load(source, row, at) * (*(TVector*)(deviations + at) * TVector.Splat(deviations[row])))
                    .Store(target, row, at);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FindErrors(int group, int index)
    {
        (UserModel user, Planes frequency) = (model.Users[index], bases[index].Frequency);
        int pairs = MultiplyModes(index, index, plan.Rows);
        for (int mode = 0, pair = 0; mode < user.Modes; mode++)
        {
            for (int second = 0; second <= mode; second++, pair++)
            {
                Planes block = Covariance(group).From(user.First(mode), user.First(second));
                MatrixProduct<TVector>.Multiply(block.AsIs, frequency, lines, user.Count(mode), user.Count(second), plan.Width);
                for (nint at = 0; at < plan.Width; at += TVector.Count)
                {
                    ComplexLanes<TVector> sum = default;
                    for (int vector = user.Count(mode) - 1; vector >= 0; vector--)
                    {
                        sum += ComplexLanes<TVector>.Load(lines, vector, at)
                            .TimesConjugate(ComplexLanes<TVector>.Load(frequency, vector, at));
                    }

                    (sum * TVector.Splat(second < mode ? 2 : 1)).Store(pairLines, pair, at);
                }
            }
        }

        Planes target = errors.From(group * plan.Users + index).Folded(plan.Width);
        MatrixProduct<TVector>.Multiply(modePairs.Adjoint, pairLines, target, plan.Rows, pairs, plan.Width);
    }
}
