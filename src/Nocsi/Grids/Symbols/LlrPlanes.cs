using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// One user's LLRs and priors as <c>[bit, data element]</c>, and for each row of the band in hand as <c>[bit, column]</c>.
/// </summary>
internal sealed unsafe class LlrPlanes<TVector>(BandPlan plan, int user, int bits, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // A prior this large is certain, and leaves room in the exponential's range for the samples to be heard beside it.
    public const float MostPrior = 30;

    private readonly int count = plan.Layout.Users[user].DataCount;
    private readonly int stride = StrideOf(plan);
    private readonly float* rowLlr = arena.Floats(plan.Rows * bits * StrideOf(plan)), rowPriors =
        arena.Floats(bits * StrideOf(plan));

    public float[] Llr { get; } = new float[bits * plan.Layout.Users[user].DataCount];

    public float[] Priors { get; } = new float[bits * plan.Layout.Users[user].DataCount];

    public bool HasPriors { get; set; }

    /// <summary>
    /// Whether the priors, at the last <see cref="CheckPriors"/>, left no bit in doubt, as after a block has passed.
    /// </summary>
    public bool AreCertain { get => field && HasPriors; private set; }

    /// <summary>The distance from one bit to the next in a row.</summary>
    public static int StrideOf(BandPlan plan) => AlignedArray<float>.Stride(plan.Width);

    [MethodImpl(Jit.Inline)]
    public float* RowLlr(int row, nint column) => rowLlr + row * bits * stride + column;

    /// <summary>Those of the row that was loaded last, and null without priors.</summary>
    public float* RowPriors(nint column) => HasPriors ? rowPriors + column : null;

    [MethodImpl(Jit.Hot)]
    public void CheckPriors()
    {
        ReadOnlySpan<float> priors = HasPriors ? Priors : [0];
        int certain = 0;
        while (certain < priors.Length && Math.Abs(priors[certain]) >= MostPrior)
            certain++;
        AreCertain = certain == priors.Length;
    }

    [MethodImpl(Jit.Hot)]
    public void LoadPriors(Window window, int row)
    {
        float* distances = window.Distances(user) + row * plan.Width;
        for (int bit = 0; bit < bits && HasPriors; bit++)
        {
            DataRun run = window.Runs[user, row];
            ReadOnlySpan<float> source = Priors.AsSpan(bit * count + run.Start, run.End - run.Start);
            float* target = rowPriors + bit * stride;
            if (source.Length == window.Columns)
                source.CopyTo(new Span<float>(target, plan.Width));
            for (int column = source.Length == window.Columns ? source.Length : 0, next = 0; column < plan.Width; column++)
                target[column] = distances[column] > 0 ? source[next++] : 0;
            for (nint at = 0; at < plan.Width; at += TVector.Count)
            {
                *(TVector*)(target + at) =
                    TVector.Max(TVector.Min(*(TVector*)(target + at), TVector.Splat(MostPrior)), TVector.Splat(-MostPrior));
            }
        }
    }

    /// <summary>Stores the LLRs of the row's core.</summary>
    [MethodImpl(Jit.Hot)]
    public void StoreLlr(Window window, int row)
    {
        DataRun run = window.Runs[user, row];
        (int start, int end) = (window.Core.Start, window.Core.End);
        float* distances = window.Distances(user) + row * plan.Width;
        for (int bit = 0; bit < bits; bit++)
        {
            Span<float> target = Llr.AsSpan(bit * count + run.CoreStart, run.CoreEnd - run.CoreStart);
            float* source = RowLlr(row, bit * stride);
            if (target.Length == end - start)
            {
                new ReadOnlySpan<float>(source + start, target.Length).CopyTo(target);
                continue;
            }

            for (int column = start, next = 0; next < target.Length; column++)
            {
                if (distances[column] > 0)
                    target[next++] = source[column];
            }
        }
    }
}
