using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>Offers every candidate in turn, counting through the symbols like an odometer, the last user fastest.</summary>
internal sealed class Enumeration<TVector>(UsersBlock<TVector> block, SpanIncumbent<TVector> incumbent, WorkBudget budget)
    : ISpanProof
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly int[] candidate = new int[block.Users * block.Layers];

    [MethodImpl(Jit.Hot)]
    public bool TryProve(ref double bound, Span<long> layerNodes)
    {
        layerNodes.Clear();
        double candidates = Math.Pow(block.Constellation.Points.Length, block.Users * block.DataLayers);
        if (candidates * incumbent.WorkPerSequence > budget.Left)
            return false;

        candidate.AsSpan().Clear();
        do
        {
            if (!budget.Lasts())
                return false;
            incumbent.Offer(candidate);
        }
        while (Advance(layerNodes));
        return incumbent.IsCertain;
    }

    /// <summary>Leaves the last node of the tree, and every node above it that is finished with it.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Advance(Span<long> layerNodes)
    {
        for (int user = block.Users - 1; user >= 0; user--)
        {
            for (int layer = 0; layer < block.DataLayers; layer++)
            {
                layerNodes[block.SlotOfLayer[layer]]++;
                budget.Nodes++;
                ref int point = ref candidate[user * block.Layers + layer];
                if (++point < block.Constellation.Points.Length)
                    return true;
                point = 0;
            }
        }

        return false;
    }
}
