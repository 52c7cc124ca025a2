using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// <c>ml</c>, <c>fast</c> and <c>exhaustive</c> for several users. They maximise the energy of a block in the span of the users'
/// sequences. All start from the paper's scheme and a local search, and differ in how they go on to a proof.
/// </summary>
internal sealed class SpanWorker<TVector> : IBlockWorker
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The scheme's searches need next to none of this where its decisions are any good. It keeps the time bounded on noise.
    private const long StartWork = 1_000_000;

    private readonly CancellingWorker<TVector> start;
    private readonly WorkBudget budget;
    private readonly UsersBlock<TVector> block;
    private readonly SpanIncumbent<TVector> incumbent;
    private readonly SpanGuess<TVector> guess;
    private readonly ISpanProof? proof;

    public SpanWorker(DetectorKind kind, Constellation constellation, int slots, int users, DetectorOptions options)
    {
        start = new CancellingWorker<TVector>(constellation, slots, users, options with { MaxWork = StartWork });
        (budget, block) = (new WorkBudget(options.MaxWork), new UsersBlock<TVector>(constellation, slots, users));
        (incumbent, guess) = (new(block, budget), new(block, budget));
        proof = kind switch
        {
            DetectorKind.Ml => new StagedProof<TVector>(block, incumbent, guess, budget),
            DetectorKind.Exhaustive => new Enumeration<TVector>(block, incumbent, budget),
            DetectorKind.Fast => null,
            _ => throw new ArgumentOutOfRangeException(nameof(kind), kind, "This detector does not search the users' span."),
        };
    }

    [MethodImpl(Jit.Hot)]
    public void Detect(Batch batch, int firstBlock, int count)
    {
        start.Detect(batch, firstBlock, count);
        for (int number = firstBlock; number < firstBlock + count; number++)
        {
            budget.Reset(batch.Cancellation);
            block.Load(batch, number);
            incumbent.Reset();
            guess.Refine(batch.Result.IndexRows[number]);
            incumbent.Offer(guess.Candidate);

            double bound = block.Trace + block.Uncertainty;
            bool proven = proof is not null && proof.TryProve(ref bound, batch.Result.LayerNodeRows[number]);
            incumbent.Report(batch, number, bound, proven);
        }
    }
}
