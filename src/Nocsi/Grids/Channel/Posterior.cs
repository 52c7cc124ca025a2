using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The covariance of a band's coefficients given its symbols, <c>(prior^-1 + B^H diag(weights) B)^-1</c>, and the variance that
/// it leaves in the channel at each element. It has one block for each set of users, is the same for all antennas of a group, and
/// is stored transposed.
/// </summary>
internal sealed unsafe class Posterior<TVector>(BandPlan plan, ChannelModel model, RampedBasis<TVector>[] bases, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly PilotPattern<TVector> pattern = new(plan, model, arena);
    private readonly PilotGram<TVector>[] pilotGrams = [.. model.Users.Select(user => new PilotGram<TVector>(plan, user, arena))];
    private readonly Planes gram = arena.SharedMatrix(nameof(gram), model.MostColumns, model.MostColumns + Arena.Lanes);
    private readonly Planes covariances =
        arena.SharedMatrix(nameof(covariances), AntennaGroups.Most * model.MostColumns, model.MostColumns);
    private readonly Planes weights = arena.Matrix(1, plan.Elements);
    private readonly Planes errors = arena.Matrix(AntennaGroups.Most * plan.Users, plan.Elements);
    private readonly Planes modePairs = arena.Matrix(Square(model.MostModes / plan.Users), plan.Rows);
    private readonly Planes pairLines = arena.SharedMatrix(nameof(pairLines), Square(model.MostModes / plan.Users), plan.Width);
    private readonly Planes lines = arena.Matrix(Axis.Frequency.MostVectors, plan.Width);
    private readonly float* deviations = arena.Floats(model.MostColumns + Arena.Lanes);

    // [user]: the first column of its set, and whether its errors are those of the covariance in hand.
    private readonly int[] origins = new int[plan.Users];
    private readonly bool[] hasErrors = new bool[plan.Users];

    /// <summary>The sets of the last update.</summary>
    public int[][] Sets { get; private set; } = [];

    /// <summary><c>[element]</c>: the variance of a user's channel. Call <see cref="FindErrors()"/> first.</summary>
    public float* Errors(int group, int user) => errors.From(group * plan.Users + user).Real;

    /// <summary>The posterior variance of one of a user's columns.</summary>
    [MethodImpl(Jit.Inline)]
    public float Variance(int group, int user, int column) => *Rows(group, column).From(0, column - origins[user]).Real;

    [MethodImpl(Jit.Hot)]
    public void Update(Window window, SoftSymbols<TVector> symbols, int[][] sets)
    {
        bool wasOnPilots = Sets == model.Sets.OnPilots;
        Sets = sets;
        for (int index = 0; index < sets.Length; index++)
        {
            if (sets == model.Sets.OnPilots && pattern.Repeats(symbols, index) && wasOnPilots)
                continue;
            int[] set = sets[index];
            for (int member = 0; member < set.Length; member++)
            {
                origins[set[member]] = model.ColumnsOf(set).First;
                hasErrors[set[member]] = false;
                for (int other = 0; other <= member; other++)
                    WriteGramBlocks(symbols, set[member], set[other], symbols.Comb(window, set[member]));
            }

            for (int group = 0; group < model.Groups.Count; group++)
                Invert(group, set);
        }
    }

    /// <summary>Turns some antennas' projections on a set's columns into coefficients. It writes from left to right.</summary>
    /// <param name="set">One of <see cref="Sets"/>.</param>
    /// <param name="projections"><c>[antenna - first, column]</c>.</param>
    /// <param name="coefficients"><c>[antenna, column]</c>.</param>
    /// <param name="antennas">The first antenna, and their number.</param>
    [MethodImpl(Jit.Hot)]
    public void Apply(int[] set, Planes projections, Planes coefficients, (int First, int Count) antennas)
    {
        (int origin, int size) = model.ColumnsOf(set);
        for (int start = 0, end = 1; end <= antennas.Count; end++)
        {
            int group = model.Groups.Of(antennas.First + start);
            if (end < antennas.Count && model.Groups.Of(antennas.First + end) == group)
                continue;
            MatrixProduct<TVector>.Multiply(
                projections.From(start, origin).AsIs, Rows(group, origin), coefficients.From(antennas.First + start, origin),
                end - start, size, size);
            start = end;
        }
    }

    /// <summary>Returns false when they are as at the last call.</summary>
    public bool FindErrors()
    {
        bool changed = hasErrors.Contains(false);
        for (int user = 0; user < plan.Users; user++)
        {
            for (int group = 0; group < model.Groups.Count && !hasErrors[user]; group++)
                FindErrors(group, user);
            hasErrors[user] = true;
        }

        return changed;
    }

    private static int Square(int value) => value * value;

    /// <summary>A covariance's rows from this one on. Their columns count from the first of their set.</summary>
    [MethodImpl(Jit.Inline)]
    private Planes Rows(int group, int first) => covariances.From(group * model.MostColumns + first);

    /// <summary>Sums over time first, for each pair of modes, and then over frequency. It writes from left to right.</summary>
    [MethodImpl(Jit.Hot)]
    private void WriteGramBlocks(SoftSymbols<TVector> symbols, int user, int other, Comb comb)
    {
        UserModel left = model.Users[user], right = model.Users[other];
        int rows = symbols.Rows, origin = origins[user], pairs = MultiplyModes(user, other, rows);
        PilotGram<TVector>? kept = user == other && !symbols.HasData && pilotGrams[user].Serves ? pilotGrams[user] : null;
        kept?.Update(symbols.Energies(user), comb, lines);
        if (kept is null)
        {
            PlaneMath<TVector>.TimesConjugate(symbols.Means.From(user), symbols.Weighted.From(other), weights, rows * plan.Width);
            MatrixProduct<TVector>.Multiply(modePairs.AsIs, weights.Folded(plan.Width), pairLines, pairs, rows, plan.Width);
        }

        for (int mode = 0, pair = 0; mode < left.Modes; mode++)
        {
            for (int second = 0; second < (user == other ? mode + 1 : right.Modes); second++, pair++)
            {
                Planes block = gram.From(left.First(mode) - origin, right.First(second) - origin);
                if (kept is not null)
                {
                    kept.Write(modePairs.From(pair), left.Count(mode), right.Count(second), block);
                    continue;
                }

                PlaneMath<TVector>.TimesLine(bases[user].Frequency, pairLines.From(pair), lines, left.Count(mode), plan.Width);

                // A block on the diagonal needs only its lower triangle.
                int height = left.Count(mode), step = user == other && mode == second ? TVector.Count : height;
                for (int row = 0; row < height; row += step)
                {
                    int end = Math.Min(row + step, height);
                    MatrixProduct<TVector>.Multiply(
                        comb.Columns(lines.From(row)), comb.Rows(bases[other].FrequencyAdjoint), block.From(row), end - row,
                        comb.Count, step < height ? end : right.Count(second));
                }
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
    private void Invert(int group, int[] set)
    {
        (int origin, int size) = model.ColumnsOf(set);
        foreach (int index in set)
        {
            UserModel user = model.Users[index];
            for (int mode = 0; mode < user.Modes; mode++)
            {
                for (int vector = 0; vector < user.Count(mode); vector++)
                    deviations[user.First(mode) - origin + vector] = MathF.Sqrt(user.Prior(group, mode, vector));
            }
        }

        new Span<float>(deviations + size, Arena.Lanes).Clear();
        Planes covariance = Rows(group, origin);
        ScaleBothSides(gram, covariance, size);
        for (int column = 0; column < size; column++)
            covariance.From(column, column).Real[0] += 1;
        HermitianInverse<TVector>.Invert(covariance, size);
        ScaleBothSides(covariance, covariance, size);
    }

    [MethodImpl(Jit.Hot)]
    private void ScaleBothSides(Planes source, Planes target, int size)
    {
        for (int row = 0; row < size; row++)
        {
            TVector own = TVector.Splat(deviations[row]);
            for (nint at = 0; at < size; at += TVector.Count)
                (ComplexLanes<TVector>.Load(source, row, at) * (*(TVector*)(deviations + at) * own)).Store(target, row, at);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FindErrors(int group, int index)
    {
        UserModel user = model.Users[index];
        Planes frequency = bases[index].Frequency, mixed = lines;
        int pairs = MultiplyModes(index, index, plan.Rows);
        for (int mode = 0, pair = 0; mode < user.Modes; mode++)
        {
            for (int second = 0; second <= mode; second++, pair++)
            {
                Planes block = Rows(group, user.First(mode)).From(0, user.First(second) - origins[index]);
                MatrixProduct<TVector>.Multiply(block.AsIs, frequency, mixed, user.Count(mode), user.Count(second), plan.Width);
                for (nint at = 0; at < plan.Width; at += TVector.Count)
                {
                    ComplexLanes<TVector> sum = default;
                    for (int vector = user.Count(mode) - 1; vector >= 0; vector--)
                    {
                        sum += ComplexLanes<TVector>.Load(mixed, vector, at)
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
