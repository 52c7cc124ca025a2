using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The Gram matrices of the frequency vectors on one user's pilots, one for each symbol that holds pilots. They depend on nothing
/// but the pilots' weighted energies, since the phase ramp cancels, so they last from slot to slot.
/// </summary>
internal sealed unsafe class PilotGram<TVector>(BandPlan plan, UserModel user, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private const int MostRows = 4;

    private readonly int vectors = VectorsOf(plan, user);
    private readonly Planes grams = arena.Matrix(plan.PilotRows * VectorsOf(plan, user), VectorsOf(plan, user));
    private readonly Planes energies = arena.Matrix(1, Math.Min(plan.PilotRows, MostRows) * plan.Width);

    /// <summary>
    /// Whether the fit in hand probes every delay, as a slot's first do. Narrower ones cost little, and reach bands whose pilots
    /// differ.
    /// </summary>
    public bool Serves
    {
        get
        {
            bool fits = user.Frequency.LearnsSpread && user.Count(0) >= vectors - 1;
            for (int mode = 0; mode < user.Modes; mode++)
                fits &= user.Count(mode) <= vectors;
            return fits;
        }
    }

    /// <summary>Follows <c>[element]</c>: the pilots' squared sizes times their weights.</summary>
    /// <param name="weighted">Those energies.</param>
    /// <param name="comb">The columns outside which they are 0.</param>
    /// <param name="lines">Scratch for <c>[vector, column]</c>.</param>
    [MethodImpl(Jit.Hot)]
    public void Update(float* weighted, Comb comb, Planes lines)
    {
        int count = plan.PilotRows * plan.Width;
        if (new ReadOnlySpan<int>(weighted, count).SequenceEqual(new ReadOnlySpan<int>(energies.Real, count)))
            return;
        new ReadOnlySpan<float>(weighted, count).CopyTo(new Span<float>(energies.Real, count));
        AxisBasis basis = user.Frequency.Basis;
        for (int row = 0; row < plan.PilotRows; row++)
        {
            PlaneMath<TVector>.TimesLine(basis.Vectors, energies.From(0, row * plan.Width), lines, vectors, plan.Width);
            MatrixProduct<TVector>.Multiply(
                comb.Columns(lines), comb.Rows(basis.Adjoint), grams.From(row * vectors), vectors, comb.Count, vectors);
        }
    }

    /// <summary>Writes the block of two modes, whose product in each row is <paramref name="modePair"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Write(Planes modePair, int height, int width, Planes block)
    {
        Planes source = grams;
        for (nint vector = 0, rows = plan.PilotRows; vector < height; vector++)
        {
            for (nint at = 0; at < width; at += TVector.Count)
            {
                ComplexLanes<TVector> sum = default;
                for (nint row = 0; row < rows; row++)
                {
                    sum = sum.Plus(
                        ComplexLanes<TVector>.Splat(modePair, 0, row),
                            ComplexLanes<TVector>.Load(source, row * vectors + vector, at));
                }

                sum.Store(block, vector, at);
            }
        }
    }

    private static int VectorsOf(BandPlan plan, UserModel user) =>
        plan.PilotRows <= MostRows ? Math.Min(user.Frequency.EchoVectors + 1, user.Frequency.Basis.Count) : 0;
}
