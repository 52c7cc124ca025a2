using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Soft;

namespace Nocsi.Baselines;

/// <summary>
/// The steps of a pilot-based receiver on one block, for any number of users. The channel is
/// <c>H = X S^H (S S^H + v / var(h))^-1</c> over the slots known so far, with <c>v = 0</c> for least squares.
/// The decisions live in the block's row of the result.
/// </summary>
internal sealed unsafe class LinearReceiver<TVector>(
    Constellation constellation, int slots, int users, DetectorOptions options, bool mmse)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Least-squares decisions give rough variances, and the MMSE decisions that follow give good ones.
    private const int PriorPasses = 2;

    private readonly SequenceFit<TVector> pilotFit = new(constellation, slots, users);
    private readonly Equaliser<TVector> equaliser = new(constellation, slots, users);
    private readonly MmsePrior<TVector> prior =
        new(slots, users, mmse ? options : new() { NoiseVariance = 0, ChannelVariance = 1 });
    private readonly double[] expectedEnergy = new double[users];
    private Batch batch = null!;
    private int number;

    public ScaledBlock Block { get; private set; }

    /// <summary>The fit of the pilots and decisions together.</summary>
    public SequenceFit<TVector> DecisionFit { get; } = new(constellation, slots, users);

    private Span<int> Indices => batch.Result.IndexRows[number];

    private PilotDemapper<TVector> Demapper => field ??= new(constellation, slots, users);

    /// <summary>The variances for LLRs, which least squares needs although its decisions do not.</summary>
    private MmsePrior<TVector> SoftPrior => field ??= mmse ? prior : new(slots, users, options);

    /// <summary>Checks a block and makes the first decisions, with the channel from its pilots alone.</summary>
    [MethodImpl(Jit.Hot)]
    public void DecideFromPilots(Batch blocks, int block)
    {
        Load(blocks, block);
        MarkDataSlots();
        pilotFit.Reset(Block, batch.Pilots.ForBlock(block));
        pilotFit.Update();
        if (users > 1 && pilotFit.Solve([]) is >= 0 and var user)
            throw DependentPilots(user);

        if (users > 1)
            prior.BoundNoise(Block, batch.TrueAntennas, pilotFit, Indices[..slots]);
        Decide(pilotFit);
        for (int pass = 0; pass < PriorPasses && prior.NeedsDecisions; pass++)
        {
            Estimate(prior);
            Decide(pilotFit);
        }
    }

    /// <summary>Writes the LLRs that go with the decisions of <see cref="DecideFromPilots"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void DemapFromPilots()
    {
        if (!mmse)
        {
            SoftPrior.Reset(Block);
            SoftPrior.BoundNoise(Block, batch.TrueAntennas, pilotFit, Indices[..slots]);
            if (SoftPrior.NeedsDecisions)
                Estimate(SoftPrior);
        }

        Demapper.Demap(pilotFit, equaliser, SoftPrior, Indices, batch.Result.LlrRows[number]);
    }

    /// <summary>
    /// Decides again with the channel from the updated <see cref="DecisionFit"/>, and returns whether anything changed.
    /// </summary>
    public bool DecideAgain() => Decide(DecisionFit);

    /// <summary>Turns to a block whose decisions were made elsewhere.</summary>
    [MethodImpl(Jit.Hot)]
    public void Resume(Batch blocks, int block)
    {
        Load(blocks, block);
        DecisionFit.Adopt(Indices);
        if (prior.NeedsDecisions)
            Estimate(prior);
    }

    /// <summary>Completes the block, with the channel from the pilots alone or from the decisions too.</summary>
    [MethodImpl(Jit.Hot)]
    public void Report(bool channelFromDecisions, long nodes)
    {
        DecisionFit.Update();
        double objective = Block.Unscaled(DecisionFit.SolveLeastSquares()), energy = Block.Unscaled(Block.Energy);
        SequenceFit<TVector> fit = channelFromDecisions ? DecisionFit : pilotFit;
        fit.Solve(prior.Ridge);
        fit.WriteChannel(batch.Result.ChannelRows[number]);
        batch.Finish(number, new Verdict(objective, energy, UpperBound: energy, Proven: false, nodes));
    }

    [MethodImpl(Jit.Hot)]
    private void Load(Batch blocks, int block)
    {
        blocks.Cancellation.ThrowIfCancellationRequested();
        (batch, number, Block) = (blocks, block, ScaledBlock.Of(blocks, block));
        prior.Reset(Block);
        DecisionFit.Reset(Block, blocks.Pilots.ForBlock(block));
    }

    [MethodImpl(Jit.Hot)]
    private void MarkDataSlots()
    {
        Span<int> indices = Indices;
        ReadOnlySpan<Complex> known = batch.Pilots.ForBlock(number);
        for (int slot = 0; slot < slots; slot++)
        {
            int mark = (users == 1 ? known[slot] == Complex.Zero : batch.Pilots.IsData(number, slot)) ? 0 : -1;
            for (int at = slot; at < indices.Length; at += slots)
                indices[at] = mark;
        }
    }

    [MethodImpl(Jit.Hot)]
    private bool Decide(SequenceFit<TVector> fit)
    {
        fit.Solve(prior.Ridge);
        equaliser.Decide(fit, prior.NoiseVariance, Indices);
        return DecisionFit.Adopt(Indices);
    }

    [MethodImpl(Jit.Hot)]
    private void Estimate(MmsePrior<TVector> variances)
    {
        double dataEnergy = (slots - Indices[..slots].Count(-1)) * constellation.Geometry.MeanEnergy;
        for (int user = 0; user < users; user++)
            expectedEnergy[user] = dataEnergy + batch.Pilots.ForBlock(number).Slice(user * slots, slots).Energy();
        DecisionFit.Update();
        variances.Estimate(Block, batch.TrueAntennas, DecisionFit, expectedEnergy);
    }

    private InvalidInputException DependentPilots(int user)
    {
        string problem = $"cannot tell the users apart: the pilots of user {user} are a mix of the earlier users'. " +
            $"Give linearly independent pilots, in at least {users} slots.";
        return batch.Pilots.Blocks is null
            ? new InvalidInputException($"The pilot pattern {problem}")
            : new InvalidInputException(number, problem);
    }
}
