using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>Runs one of the paper's searches on each block, in double precision throughout.</summary>
internal sealed class PaperWorker<TVector> : IBlockWorker
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Enough for the largest eigenvalue to converge, so that the node counts are the paper's.
    private const int LanczosSteps = 24;

    // Where no eigenvalue stands clear, the channel is given this share of the largest, so that the first radius is not zero.
    private const double LeastChannelShare = 1e-3;

    private readonly WorkBudget budget;
    private readonly SlotOrder order;
    private readonly GramKernel<TVector, double> kernel;
    private readonly GramMatrix<double> packed;
    private readonly SplitMatrix gram;
    private readonly Lanczos<TVector> spectrum;
    private readonly SearchTree tree;
    private readonly TreeWalk walk;
    private readonly ITreeSearch search;
    private readonly Incumbent<TVector> incumbent;
    private readonly double? channelVariance;

    public PaperWorker(DetectorKind kind, Constellation constellation, int slots, DetectorOptions options)
    {
        budget = new WorkBudget(options.MaxWork);
        order = new SlotOrder(slots, constellation);
        kernel = new GramKernel<TVector, double>(slots);
        packed = kernel.NewMatrix();
        gram = new SplitMatrix(slots, slots);
        spectrum = new Lanczos<TVector>(slots, LanczosSteps);
        tree = new SearchTree(slots);
        walk = new TreeWalk(tree, constellation, order, budget);
        incumbent = new Incumbent<TVector>(slots, constellation, budget);
        channelVariance = options.ChannelVariance;
        search = kind switch
        {
            DetectorKind.Sphere => new SphereDecoder(walk, options.Restart),
            DetectorKind.Tsa => new BestFirstSearch(walk, options.MaxOpenNodes),
            DetectorKind.Exhaustive => new ExhaustiveSearch(walk),
            _ => throw new ArgumentOutOfRangeException(nameof(kind), kind, "This is none of the paper's searches."),
        };
    }

    [MethodImpl(Jit.Hot)]
    public void Detect(Batch batch, int firstBlock, int count)
    {
        for (int block = firstBlock; block < firstBlock + count; block++)
        {
            order.Load(batch.Pilots, block);
            budget.Reset(batch.Cancellation);
            kernel.Compute(batch.Samples(block), block, packed);
            incumbent.Reset(batch.Samples(block), order, packed.SampleExponent);
            walk.Reset();

            bool trivial = packed.Trace == 0 || order.DataLayers == 0;
            bool finished = trivial || Search(batch.TrueAntennas);
            incumbent.Offer(walk.Best);

            // A finished search has ranked the sequences by the tree, in which both its choice and a rival can be off.
            double upperBound = trivial ? 0 : (finished ? incumbent.Objective + tree.Uncertainty : tree.Shift) + tree.Uncertainty;
            incumbent.Report(batch, block, packed.Trace, upperBound, mayProve: true);

            Span<long> layerNodes = batch.Result.LayerNodeRows[block];
            for (int layer = 0; layer < order.Layers; layer++)
                layerNodes[order.Slots[layer]] = walk.LayerNodes[layer];
        }
    }

    private bool Search(int antennas)
    {
        packed.ExpandTo(gram, order.Slots);
        spectrum.Run(gram, packed.Trace);
        tree.Build(gram, packed.Trace, packed.Uncertainty, spectrum, budget);
        walk.EnterPilots();
        if (search.Run(ChannelEnergy(antennas)))
            return true;
        walk.DescendGreedily(walk.Root);
        return false;
    }

    /// <summary>
    /// <c>|h|^2</c>. The paper takes it to be the number of antennas; we read it off the spectrum unless it is given.
    /// </summary>
    private double ChannelEnergy(int antennas)
    {
        if (channelVariance is { } variance)
            return Math.ScaleB(variance * antennas, 2 * packed.SampleExponent);
        double noise = (packed.Trace - spectrum.Largest) / (order.Layers - 1);
        return Math.Max(spectrum.Largest - noise, LeastChannelShare * spectrum.Largest) / order.MeanEnergy;
    }
}
