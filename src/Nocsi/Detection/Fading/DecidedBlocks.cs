using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Fit;
using Nocsi.Kernels;

namespace Nocsi.Fading;

/// <summary>
/// Some blocks to learn from, kept as Gram matrices, so that deciding them again costs nothing for each antenna.
/// </summary>
internal sealed class DecidedBlocks<TSingle, TDouble>
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private readonly int slots, antennas;
    private readonly double symbolEnergy;
    private readonly List<(GramMatrix<double> Gram, SlotOrder Order)> blocks = [];
    private readonly WorkBudget budget = new(DetectorOptions.DefaultMaxWork);
    private readonly FadingForm<TSingle, TDouble> form;
    private readonly SplitMatrix expanded;
    private readonly CancellationToken cancellation;

    public unsafe DecidedBlocks(BlockSet set, Constellation constellation, Ring ring, CancellationToken cancellation)
    {
        slots = set.Slots;
        antennas = set.Antennas;
        symbolEnergy = ring.Energy;
        this.cancellation = cancellation;
        form = new FadingForm<TSingle, TDouble>(constellation, ring, slots, budget);
        expanded = new SplitMatrix(slots, slots);
        var kernel = new GramKernel<TDouble, double>(slots);
        for (int block = 0; block < set.Count; block++)
        {
            GramMatrix<double> gram = kernel.NewMatrix();
            var order = new SlotOrder(slots, constellation);
            order.Load(set.Pilots, block);
            fixed (Complex* start = set[block])
                kernel.Compute(new SampleBlock(start, isDouble: true, antennas, slots), block, gram);
            if (gram.Trace > 0)
                blocks.Add((gram, order));
        }
    }

    /// <summary>Guesses each block's symbols under these weights, and returns the mean of <c>z z^H / E</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public Complex[] Scatter(Complex[] weights)
    {
        var scatter = new Complex[slots * slots];
        foreach ((GramMatrix<double> gram, SlotOrder order) in blocks)
        {
            budget.Reset(cancellation);
            form.Start(gram, weights, order, antennas, MlRoute.Automatic);
            form.MendSlips();
            SplitVector symbols = form.Symbols();
            ReadOnlySpan<int> slotOf = order.Slots;
            gram.ExpandTo(expanded, slotOf);
            double scale = Math.ScaleB(1 / (symbolEnergy * antennas * blocks.Count), -2 * gram.SampleExponent);
            for (int layer = 0; layer < slots; layer++)
            {
                SplitVector column = expanded.Column(layer);
                Complex symbol = symbols[layer].Times(scale);
                for (int other = 0; other < slots; other++)
                    scatter[slotOf[layer] * slots + slotOf[other]] += (column[other] * symbol).Conjugate() * symbols[other];
            }
        }

        return scatter;
    }
}
