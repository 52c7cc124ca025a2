using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// One user's basis vectors with its delay and frequency offset turned in, so that the samples need no turning. It applies
/// the two axes one after the other, to a few antennas at a time. A <i>member</i> is an antenna's place among those.
/// </summary>
internal sealed class TurnedBasis<TVector>(BandPlan plan, UserModel user, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>The most antennas at a time.</summary>
    public const int Antennas = 4;

    // [member, mode, column]: each mode's line along frequency.
    private readonly Planes lines = arena.Matrix(Antennas * Math.Min(plan.Rows, Axis.Time.MostVectors), plan.Width);
    private readonly Planes ramp = arena.Matrix(1, Math.Max(plan.Width, plan.Rows));

    /// <summary><c>[mode, row]</c>.</summary>
    public Planes Time { get; } = arena.Matrix(Axis.Time.MostVectors, plan.Rows);

    /// <summary><c>[vector, column]</c>.</summary>
    public Planes Frequency { get; } = arena.Matrix(Axis.Frequency.MostVectors, plan.Width);

    /// <summary><c>[column, vector]</c>, conjugated.</summary>
    public Planes FrequencyAdjoint { get; } = arena.Matrix(plan.Length, Axis.Frequency.MostVectors);

    [MethodImpl(Jit.Hot)]
    public void Update()
    {
        (int vectors, Planes time) = (0, Time);
        FillRamp(user.Time.Turn, plan.Rows);
        for (int mode = 0; mode < user.Modes; mode++)
        {
            vectors = Math.Max(vectors, user.Count(mode));
            for (int row = 0; row < plan.Rows; row++)
                time[mode, row] = user.Time.Basis.Vectors[mode, plan.SymbolOfRow[row]] * ramp[0, plan.SymbolOfRow[row]];
        }

        FillRamp(user.Frequency.Turn, plan.Length);
        PlaneMath<TVector>.TimesLine(user.Frequency.Basis.Vectors, ramp, Frequency, vectors, plan.Width);
        (Planes source, Planes target) = (user.Frequency.Basis.Adjoint, FrequencyAdjoint);
        for (int column = 0; column < plan.Length; column++)
        {
            var turn = ComplexLanes<TVector>.Splat(ramp, 0, column);
            for (nint at = 0; at < vectors; at += TVector.Count)
                ComplexLanes<TVector>.Load(source, column, at).TimesConjugate(turn).Store(target, column, at);
        }
    }

    /// <summary>Projects the first rows of a member's <c>[element]</c> on the modes.</summary>
    [MethodImpl(Jit.Inline)]
    public void SumOverTime(Planes values, int rows, int member) => MatrixProduct<TVector>.Multiply(
        Time.Conjugate, values.Folded(plan.Width), lines.From(member * user.Modes), user.Modes, rows, plan.Width);

    /// <summary>Then projects the members' lines on the user's part of <c>[member, column]</c>, writing from left to right.</summary>
    [MethodImpl(Jit.Hot)]
    public void SumOverFrequency(int members, Comb comb, Planes projections)
    {
        for (int mode = 0; mode < user.Modes; mode++)
        {
            MatrixProduct<TVector>.Multiply(
                comb.Columns(LinesOf(mode)), comb.Rows(FrequencyAdjoint), projections.From(0, user.First(mode)), members, comb.Count,
                user.Count(mode));
        }
    }

    /// <summary>Makes the members' lines from the coefficients <c>[member, column]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void SpreadOverFrequency(Planes coefficients, int members)
    {
        for (int mode = 0; mode < user.Modes; mode++)
        {
            MatrixProduct<TVector>.Multiply(
                coefficients.From(0, user.First(mode)).AsIs, Frequency, LinesOf(mode), members, user.Count(mode), plan.Width);
        }
    }

    /// <summary>Then writes the first rows of a member's channel <c>[element]</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public void SpreadOverTime(int member, int rows, Planes channel) => MatrixProduct<TVector>.Multiply(
        Time.Transposed, lines.From(member * user.Modes), channel.Folded(plan.Width), rows, user.Modes, plan.Width);

    /// <summary><c>[member, column]</c>.</summary>
    [MethodImpl(Jit.Inline)]
    private Planes LinesOf(int mode) => lines.From(mode).Folded((int)lines.Stride * user.Modes);

    [MethodImpl(Jit.Hot)]
    private void FillRamp(double turn, int length)
    {
        Complex step = Complex.FromPolarCoordinates(1, Math.Tau * turn), value = 1;
        for (int at = 0; at < length; at++, value *= step)
            ramp[0, at] = value;
    }
}
