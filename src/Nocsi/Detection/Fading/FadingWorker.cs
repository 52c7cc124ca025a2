using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Exact;
using Nocsi.Kernels;

namespace Nocsi.Fading;

/// <summary>
/// The detector <c>ml-fading</c>. It maximises the sum over the antennas of <c>z^H W z / E</c>, with <c>z = X[n] conj(x)</c>,
/// which is the likelihood on a Gaussian channel for symbols of one energy E.
/// </summary>
internal sealed unsafe class FadingWorker<TSingle, TDouble> : IBlockWorker
    where TSingle : unmanaged, ISimd<TSingle, float>
    where TDouble : unmanaged, ISimd<TDouble, double>
{
    private readonly int slots;
    private readonly DetectorOptions options;
    private readonly WorkBudget budget;
    private readonly SlotOrder order;
    private readonly GramKernel<TDouble, double> kernel;
    private readonly GramMatrix<double> gram;
    private readonly FadingForm<TSingle, TDouble> form;
    private readonly FadingSolver<TSingle, TDouble> solver;
    private readonly FadingDemapper<TDouble>? demapper;
    private readonly Correlator<TDouble> correlator;
    private readonly Complex[] taps;

    public FadingWorker(Constellation constellation, int slots, DetectorOptions options)
    {
        this.slots = slots;
        this.options = options;
        Ring ring = Ring.Of(constellation)!;
        budget = new WorkBudget(options.MaxWork);
        order = new SlotOrder(slots, constellation);
        kernel = new GramKernel<TDouble, double>(slots);
        gram = kernel.NewMatrix();
        form = new FadingForm<TSingle, TDouble>(constellation, ring, slots, budget);
        solver = new FadingSolver<TSingle, TDouble>(constellation, ring, slots, form, budget, options.Route);
        demapper = options.Soft ? new FadingDemapper<TDouble>(constellation, ring, slots, options.Differential) : null;
        correlator = new Correlator<TDouble>(slots);
        taps = new Complex[slots];
    }

    [MethodImpl(Jit.Hot)]
    public void Detect(Batch batch, int firstBlock, int count)
    {
        for (int block = firstBlock; block < firstBlock + count; block++)
        {
            batch.Cancellation.ThrowIfCancellationRequested();
            Detect(batch, block, batch.Result.Smoother!);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Detect(Batch batch, int block, Smoother smoother)
    {
        DetectionResult result = batch.Result;
        order.Load(batch.Pilots, block);
        budget.Reset(batch.Cancellation);
        kernel.Compute(batch.Samples(block), block, gram);
        form.Start(gram, smoother.Weights, order, batch.Antennas, options.Route);

        double doubt = Doubt(smoother);
        double bound = order.DataLayers == 0 ? form.Objective
            : form.Objective <= doubt && form.Gram.NormBound() <= doubt ? 2 * doubt
            : solver.Solve();
        bool proven = order.DataLayers == 0 || bound + 2 * doubt <= form.Objective * (1 + BestSequence.ProofTolerance);

        int exponent = smoother.Exponent - 2 * gram.SampleExponent;
        double scale = order.MinEnergy / smoother.SymbolEnergy;
        form.WriteIndices(result.IndexRows[block]);
        batch.Finish(block, new Verdict(
            Math.ScaleB(form.Objective * scale, exponent), Energy: 0, Math.ScaleB((bound + doubt) * scale, exponent), proven,
            budget.Nodes));

        double noiseVariance = smoother.NoiseVariance / (options.Noise?.MeanVariance ?? 1);
        result.NoiseVarianceRows.Set(block, noiseVariance);
        WriteChannel(batch, block, smoother);
        if (demapper is null)
            return;
        int noiseExponent = Math.ILogB(noiseVariance);
        double nats =
            Math.ScaleB(1 / (Math.ScaleB(noiseVariance, -noiseExponent) * smoother.SymbolEnergy), exponent - noiseExponent);
        form.StartSegments();
        demapper.Demap(form.Segments, nats, batch.Pilots.ForBlock(block), result.IndexRows[block], result.LlrRows[block]);
    }

    /// <summary>
    /// How far a score can lie from the true objective, through the rounding in G, in the score itself, in W and in a whitening.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private double Doubt(Smoother smoother)
    {
        double ofEntries = smoother.LargestWeight * (gram.Uncertainty + Rounding.OfSum(8 * slots + 8, gram.Trace));
        double ofWeights = smoother.Error + 3 * smoother.Norm * (options.Noise?.Whitening.Error ?? 0);
        return 1.01 * (ofEntries + ofWeights * gram.Trace / slots);
    }

    /// <summary>The channel's mean, given the symbols, is <c>W z / E</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private void WriteChannel(Batch batch, int block, Smoother smoother)
    {
        Span<Complex> channel = batch.Result.ChannelRows[block], perSlot = batch.Result.ChannelPerSlotRows[block];
        ReadOnlySpan<Complex> symbols = batch.Result.SymbolRows[block];
        (double unit, double rest) = Rounding.Halves(-gram.SampleExponent);
        double gain = Math.ScaleB(1 / smoother.SymbolEnergy, smoother.Exponent) * unit;
        for (int slot = perSlot.IsEmpty ? slots - 1 : 0; slot < slots; slot++)
        {
            for (int other = 0; other < slots; other++)
                taps[other] = symbols[other] * smoother.Weights[slot * slots + other].Conjugate();
            fixed (Complex* output = channel)
                correlator.Correlate(batch.Samples(block), taps, gram.SampleExponent, output);
            ComplexRows.Scale(channel, gain);
            ComplexRows.Scale(channel, rest);
            for (int antenna = 0; antenna < channel.Length && !perSlot.IsEmpty; antenna++)
                perSlot[antenna * slots + slot] = channel[antenna];
        }
    }
}
