using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>Visits the whole tree and prunes nothing.</summary>
internal sealed class ExhaustiveSearch(TreeWalk walk) : ITreeSearch
{
    public bool Run(double channelEnergy) => Descend(walk.Root);

    [MethodImpl(Jit.Hot)]
    private bool Descend(in TreeNode parent)
    {
        if (!walk.Budget.Lasts())
            return false;

        Complex offset = walk.Expand(parent);
        for (int point = 0; point < walk.Points; point++)
        {
            TreeNode child = walk.Child(parent, offset, point);
            walk.Choose(child.Layer, point);
            if (child.Layer == 0)
                walk.Store(child);
            else if (!Descend(child))
                return false;
        }

        return true;
    }
}
