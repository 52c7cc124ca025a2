using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// One user's basis vectors times the phase ramps of its delay and frequency offset, so that the samples need none. It applies
/// the two axes one after the other, to a few antennas at a time. A <i>member</i> is an antenna's place among those.
/// </summary>
internal sealed class RampedBasis<TVector>(BandPlan plan, UserModel user, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>The most antennas at a time.</summary>
    public const int Antennas = 4;

    // [member, mode, column]: each mode's line along frequency.
    private readonly Planes lines = arena.Matrix(Antennas * Math.Min(plan.Rows, Axis.Time.MostVectors), plan.Width);
    private readonly Planes ramp = arena.Matrix(1, Math.Max(plan.Width, plan.Rows));
    private (AxisBasis? Basis, double Ramp, int Vectors) made;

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
        FillRamp(user.Time.Ramp, plan.Rows);
        for (int mode = 0; mode < user.Modes; mode++)
        {
            vectors = Math.Max(vectors, user.Count(mode));
            for (int row = 0; row < plan.Rows; row++)
                time[mode, row] = user.Time.Basis.Vectors[mode, plan.SymbolOfRow[row]] * ramp[0, plan.SymbolOfRow[row]];
        }

        if (made.Basis == user.Frequency.Basis && made.Ramp == user.Frequency.Ramp && made.Vectors >= vectors)
            return;
        made = (user.Frequency.Basis, user.Frequency.Ramp, vectors);
        FillRamp(user.Frequency.Ramp, plan.Length);
        PlaneMath<TVector>.TimesLine(user.Frequency.Basis.Vectors, ramp, Frequency, vectors, plan.Width);
        (Planes source, Planes target) = (user.Frequency.Basis.Adjoint, FrequencyAdjoint);
        for (int column = 0; column < plan.Length; column++)
        {
            var phase = ComplexLanes<TVector>.Splat(ramp, 0, column);
            for (nint at = 0; at < vectors; at += TVector.Count)
                ComplexLanes<TVector>.Load(source, column, at).TimesConjugate(phase).Store(target, column, at);
        }
    }

    /// <summary>Projects a member's <c>[element]</c> on the modes.</summary>
    [MethodImpl(Jit.Inline)]
    public void SumOverTime(Planes values, int member) => MatrixProduct<TVector>.Multiply(
        Time.Conjugate, values.Folded(plan.Width), lines.From(member * user.Modes), user.Modes, plan.Rows, plan.Width);

    /// <summary>
    /// The same for all members' samples times the conjugate of the weighted pilots, two members and modes at a time.
    /// </summary>
    public void SumPilotsOverTime(Planes samples, Planes weighted, int members)
    {
        for (int member = 0; member < members; member += 2)
        {
            for (int mode = 0; mode < user.Modes; mode += 2)
            {
                // The last of an odd number is taken twice.
                int nextMember = Math.Min(1, members - 1 - member), nextMode = Math.Min(1, user.Modes - 1 - mode);
                Planes target = lines.From(member * user.Modes + mode);
                SumPilots(
                    samples.From(member).Folded(nextMember * (int)samples.Stride), weighted,
                        Time.From(mode).Folded(nextMode * (int)Time.Stride),
                    target.Folded(nextMode * (int)lines.Stride), nextMember * user.Modes * lines.Stride);
            }
        }
    }

    /// <summary>
    /// Then projects the members' lines on the user's part of <c>[member, column]</c>, writing from left to right.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void SumOverFrequency(int members, Comb comb, Planes projections)
    {
        for (int mode = 0; mode < user.Modes; mode++)
        {
            MatrixProduct<TVector>.Multiply(
                comb.Columns(LinesOf(mode)), comb.Rows(FrequencyAdjoint), projections.From(0, user.First(mode)), members,
                    comb.Count,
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

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private unsafe void SumPilots(Planes samples, Planes weighted, Planes time, Planes target, nint memberStep)
    {
        nint width = plan.Width, rows = plan.PilotRows;
        for (nint column = 0; column < width; column += TVector.Count)
        {
            TVector real00 = default, real01 = default, real10 = default, real11 = default;
            TVector imaginary00 = default, imaginary01 = default, imaginary10 = default, imaginary11 = default;
            for (nint row = 0, at = column; row < rows; row++, at += width)
            {
                var pilot = ComplexLanes<TVector>.Load(weighted, 0, at);
                ComplexLanes<TVector> first = ComplexLanes<TVector>.Load(samples, 0, at).TimesConjugate(pilot);
                ComplexLanes<TVector> second = ComplexLanes<TVector>.Load(samples, 1, at).TimesConjugate(pilot);
                TVector a = TVector.Splat(time.Real[row]), b = TVector.Splat(time.Imaginary[row]);
                LaneProduct<TVector>.Add(ref real00, ref imaginary00, a, b, first.Real, first.Imaginary);
                LaneProduct<TVector>.Add(ref real10, ref imaginary10, a, b, second.Real, second.Imaginary);
                a = TVector.Splat(time.Real[time.Stride + row]);
                b = TVector.Splat(time.Imaginary[time.Stride + row]);
                LaneProduct<TVector>.Add(ref real01, ref imaginary01, a, b, first.Real, first.Imaginary);
                LaneProduct<TVector>.Add(ref real11, ref imaginary11, a, b, second.Real, second.Imaginary);
            }

            new ComplexLanes<TVector>(real00, imaginary00).Store(target, 0, column);
            new ComplexLanes<TVector>(real01, imaginary01).Store(target, 1, column);
            new ComplexLanes<TVector>(real10, imaginary10).Store(target, 0, memberStep + column);
            new ComplexLanes<TVector>(real11, imaginary11).Store(target, 1, memberStep + column);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FillRamp(double slope, int length)
    {
        Complex step = Complex.FromPolarCoordinates(1, Math.Tau * slope), value = 1;
        for (int at = 0; at < length; at++, value *= step)
            ramp[0, at] = value;
    }
}
