using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Baselines;

/// <summary>
/// Lets the iterations of a large array run on its Gram matrix, at a cost that does not grow with the antennas.
/// </summary>
internal sealed class GramShortcut<TSingle, TDouble>
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private readonly GramKernel<TSingle, float> kernel;
    private readonly GramMatrix<float> triangle;
    private readonly SplitMatrix gram, scratch;
    private readonly int[] slotOrder;

    public GramShortcut(int slots)
    {
        kernel = new GramKernel<TSingle, float>(slots);
        triangle = kernel.NewMatrix();
        (gram, scratch) = (new SplitMatrix(slots, slots), new SplitMatrix(slots, 2));
        slotOrder = [.. Enumerable.Range(0, slots)];
    }

    /// <summary>
    /// The iteration from which the matrix is used: the one by which reading the samples has cost about as much as making it.
    /// Several users never use it, since single precision would lose a weak one beside a strong one. Nor does a block that
    /// is too faint to be scaled to an energy of 1.
    /// </summary>
    public static int FirstIteration(in ScaledBlock block, int slots, int users) =>
        users == 1 && block.Samples.Antennas >= 4 * slots && block.Energy >= 1 ? 1 + slots / 16 : int.MaxValue;

    [MethodImpl(Jit.Hot)]
    public void Load(in ScaledBlock block, int number)
    {
        kernel.Compute(block.Samples, number, triangle);
        double toBlockUnits = block.Scale / triangle.SampleScale;
        triangle.EntryScale *= toBlockUnits * toBlockUnits;
        triangle.ExpandTo(gram, slotOrder);
    }

    public void Update(SequenceFit<TDouble> fit) => fit.UpdateFrom(gram, scratch);
}
