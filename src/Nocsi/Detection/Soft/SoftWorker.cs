using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>Runs any other worker, and adds per-bit LLRs around its decisions.</summary>
internal sealed class SoftWorker<TVector> : IBlockWorker
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly IBlockWorker decider;
    private readonly double? noiseVariance;
    private readonly UserView<TVector> view;
    private readonly Demapper<TVector> demapper;

    public SoftWorker(IBlockWorker decider, Constellation constellation, int slots, int users, double? noiseVariance)
    {
        (this.decider, this.noiseVariance) = (decider, noiseVariance);
        view = new UserView<TVector>(constellation, slots, users);
        demapper = new Demapper<TVector>(constellation, view, users);
    }

    [MethodImpl(Jit.Hot)]
    public void Detect(Batch batch, int firstBlock, int count)
    {
        decider.Detect(batch, firstBlock, count);
        for (int block = firstBlock; block < firstBlock + count; block++)
            WriteLlr(batch, block);
    }

    [MethodImpl(Jit.Hot)]
    private void WriteLlr(Batch batch, int block)
    {
        DetectionResult result = batch.Result;
        Span<float> llr = result.LlrRows[block];
        llr.Clear();
        if (llr.IsEmpty || !view.Load(batch, block, noiseVariance))
            return;

        int bitsPerUser = llr.Length / result.Users;
        for (int user = 0; user < result.Users; user++)
        {
            batch.Cancellation.ThrowIfCancellationRequested();
            view.Select(user);
            Span<int> indices = result.IndexRows[block].Slice(user * result.Slots, result.Slots);
            demapper.Demap(indices, llr.Slice(user * bitsPerUser, bitsPerUser));
        }
    }
}
