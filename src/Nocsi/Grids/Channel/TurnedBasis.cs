using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// One user's basis vectors with its delay and frequency offset turned in, so that the samples need no turning.
/// </summary>
internal sealed class TurnedBasis<TVector>(BandPlan plan, UserModel user, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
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

    [MethodImpl(Jit.Hot)]
    private void FillRamp(double turn, int length)
    {
        Complex step = Complex.FromPolarCoordinates(1, Math.Tau * turn), value = 1;
        for (int at = 0; at < length; at++, value *= step)
            ramp[0, at] = value;
    }
}
