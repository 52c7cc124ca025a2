using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>What a search knows of the best sequence so far, however its nominees are scored.</summary>
internal abstract class BestSequence(int slots)
{
    /// <summary>What a proof allows, less room for the rounding of the scores themselves.</summary>
    public const double ProofTolerance = 5e-7;

    /// <summary>Rivals that win by less than this share are not sought, which ends exact ties. A proof may allow 1e-6.</summary>
    private const double Tolerance = 1e-8;

    private readonly int[] indices = new int[slots];

    public SlotOrder Order { get; protected set; } = null!;

    /// <summary>In the units of the scaled Gram matrix; negative before the first offer.</summary>
    public double Objective { get; protected set; }

    /// <summary>The point in each data layer.</summary>
    public ReadOnlySpan<int> Indices => indices.AsSpan(0, Order.DataLayers);

    /// <summary>
    /// A search whose objectives err by at most <paramref name="uncertainty"/> must nominate every sequence above this.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public double Threshold(double uncertainty) => Objective * (1 + Tolerance) - uncertainty;

    /// <summary>Scores a sequence, given by the point in each data layer, and keeps it if it is the best so far.</summary>
    public abstract bool Offer(ReadOnlySpan<int> nominee);

    /// <summary>Writes the point in each slot, and -1 at the pilots.</summary>
    [MethodImpl(Jit.Inline)]
    public void WriteIndices(Span<int> slotIndices)
    {
        ReadOnlySpan<int> slotOf = Order.Slots;
        for (int layer = 0; layer < slotOf.Length; layer++)
            slotIndices[slotOf[layer]] = layer < Order.DataLayers ? indices[layer] : -1;
    }

    [MethodImpl(Jit.Inline)]
    protected void Keep(ReadOnlySpan<int> nominee, double objective)
    {
        nominee.CopyTo(indices);
        Objective = objective;
    }
}
