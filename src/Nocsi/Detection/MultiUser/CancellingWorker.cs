using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// The paper's scheme for several users. It starts from MMSE decisions. A round then takes each user in turn, subtracts the
/// others and detects that user exactly, and ends with a new MMSE estimate of all channels. Blocks go through it in groups,
/// because the exact detector is quickest on many at once.
/// </summary>
internal sealed class CancellingWorker<TVector> : IBlockWorker
    where TVector : unmanaged, ISimd<TVector, double>
{
    private const int MaxRounds = 10;

    private readonly Constellation constellation;
    private readonly int slots, users, rounds;
    private readonly DetectorOptions exactOptions;
    private readonly LinearReceiver<TVector> receiver;
    private readonly IBlockWorker exact;
    private Unsettled[] group = [];
    private CancelledBlocks<TVector>? cancelled;
    private Batch? cancelledBatch;

    public CancellingWorker(Constellation constellation, int slots, int users, DetectorOptions options)
    {
        (this.constellation, this.slots, this.users, rounds) = (constellation, slots, users, users == 1 ? 1 : MaxRounds);
        receiver = new LinearReceiver<TVector>(constellation, slots, users, options, mmse: true);

        // The budget is for the block, so its searches share it.
        exactOptions = options with { MaxWork = Math.Max(options.MaxWork / (users * rounds), 1), Soft = false };
        exact = DetectorTable.CreateWorker(DetectorKind.Ml, constellation, slots, users: 1, exactOptions);
    }

    [MethodImpl(Jit.Hot)]
    public void Detect(Batch batch, int firstBlock, int count)
    {
        Prepare(batch);
        for (int first = firstBlock; first < firstBlock + count; first += group.Length)
        {
            int unsettled = Math.Min(group.Length, firstBlock + count - first);
            for (int place = 0; place < unsettled; place++)
            {
                receiver.DecideFromPilots(batch, first + place);
                receiver.Report(channelFromDecisions: true, nodes: 0);
                group[place] = new Unsettled { Block = first + place, Scale = receiver.Block.Scale };
            }

            for (int round = 0; round < rounds && unsettled > 0; round++)
            {
                for (int user = 0; user < users; user++)
                    DetectUser(batch, user, unsettled);
                unsettled = EndRound(batch, unsettled);
            }
        }
    }

    private void Prepare(Batch batch)
    {
        if (cancelled?.Antennas != batch.Antennas)
        {
            cancelled = new CancelledBlocks<TVector>(constellation, batch.Antennas, slots, users);
            (group, cancelledBatch) = (new Unsettled[cancelled.Capacity], null);
        }

        if (cancelledBatch?.Cancellation != batch.Cancellation)
            cancelledBatch = cancelled.AsBatch(exactOptions, batch.Cancellation);
    }

    [MethodImpl(Jit.Hot)]
    private void DetectUser(Batch batch, int user, int unsettled)
    {
        for (int place = 0; place < unsettled; place++)
            cancelled!.Load(place, batch, group[place].Block, user, group[place].Scale);
        exact.Detect(cancelledBatch!, 0, unsettled);
        for (int place = 0; place < unsettled; place++)
            Adopt(batch.Result, user, place);
    }

    /// <summary>
    /// Takes the user's new indices. The symbols and channels that are subtracted stay as they are until the round ends.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void Adopt(DetectionResult result, int user, int place)
    {
        DetectionResult found = cancelledBatch!.Result;
        ref Unsettled state = ref group[place];
        state.Nodes += found.NodeRows[place][0];

        Span<int> indices = result.IndexRows[state.Block].Slice(user * slots, slots);
        state.Changed |= !indices.SequenceEqual(found.IndexRows[place]);
        found.IndexRows[place].CopyTo(indices);
    }

    /// <summary>Estimates the channels again, keeps the blocks whose decisions changed, and returns their number.</summary>
    [MethodImpl(Jit.Hot)]
    private int EndRound(Batch batch, int unsettled)
    {
        int kept = 0;
        foreach (Unsettled state in group.AsSpan(0, unsettled))
        {
            receiver.Resume(batch, state.Block);
            receiver.Report(channelFromDecisions: true, state.Nodes);
            if (state.Changed)
                group[kept++] = state with { Changed = false };
        }

        return kept;
    }

    private record struct Unsettled(int Block, double Scale, long Nodes, bool Changed);
}
