using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Baselines;

/// <summary>
/// The paper's pilot-based detectors: LS and MMSE, once or iterated until the decisions settle. Those that decide once write
/// their own LLRs.
/// </summary>
internal sealed class BaselineWorker<TSingle, TDouble>(
    DetectorKind kind, Constellation constellation, int slots, int users, DetectorOptions options) : IBlockWorker
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private const int OneUserIterations = 100;
    private const int SeveralUserIterations = 10;

    private readonly bool iterative = Method(kind).Iterative;
    private readonly LinearReceiver<TDouble> receiver = new(constellation, slots, users, options, Method(kind).Mmse);

    private GramShortcut<TSingle, TDouble> Gram => field ??= new GramShortcut<TSingle, TDouble>(slots);

    [MethodImpl(Jit.Hot)]
    public void Detect(Batch batch, int firstBlock, int count)
    {
        for (int block = firstBlock; block < firstBlock + count; block++)
        {
            receiver.DecideFromPilots(batch, block);
            if (iterative)
                Iterate(batch, block);
            else if (options.Soft)
                receiver.DemapFromPilots();
            receiver.Report(channelFromDecisions: iterative, nodes: 0);
        }
    }

    private static (bool Mmse, bool Iterative) Method(DetectorKind kind) => kind switch
    {
        DetectorKind.Ls => (false, false),
        DetectorKind.Mmse => (true, false),
        DetectorKind.LsIterative => (false, true),
        DetectorKind.MmseIterative => (true, true),
        _ => throw new ArgumentOutOfRangeException(nameof(kind), kind, "This is no pilot-based detector."),
    };

    [MethodImpl(Jit.Hot)]
    private void Iterate(Batch batch, int block)
    {
        int firstOnGram = GramShortcut<TSingle, TDouble>.FirstIteration(receiver.Block, slots, users);
        for (int iteration = 0; iteration < (users == 1 ? OneUserIterations : SeveralUserIterations); iteration++)
        {
            batch.Cancellation.ThrowIfCancellationRequested();
            if (iteration == firstOnGram)
                Gram.Load(receiver.Block, block);
            if (iteration >= firstOnGram)
                Gram.Update(receiver.DecisionFit);
            else
                receiver.DecisionFit.Update();
            if (!receiver.DecideAgain())
                return;
        }
    }
}
