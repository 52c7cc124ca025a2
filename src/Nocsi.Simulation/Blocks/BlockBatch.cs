using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>A few consecutive blocks with their truth, which all of a sweep's detectors are given in turn.</summary>
internal sealed class BlockBatch
{
    // Enough to fill the widest vector's lanes twice, unless the samples would then leave the cache.
    private const int MostBlocks = 32, MostSamples = 50_000;

    // A user's batch detector pays for each call, so it gets up to 16 MB of samples at once.
    private const int MostSamplesWhenLarge = 1 << 21;

    private readonly BlockSource source;
    private readonly Rows<Complex32> received = new();
    private readonly Rows<Complex> sent = new(), channel = new();
    private readonly Rows<int> indices = new();
    private readonly Complex[] meanChannel;
    private readonly PhaseSteps? steps;
    private readonly int[] sentSteps, decidedSteps;

    public BlockBatch(BlockModel model, long seed, bool gramShortcut, bool large = false)
    {
        (Model, source) = (model, new BlockSource(model, seed, gramShortcut));
        meanChannel = new Complex[model.Users * Rows];
        steps = model.Differential ? new PhaseSteps(model.Constellation) : null;
        sentSteps = new int[model.Users * model.Slots];
        decidedSteps = new int[sentSteps.Length];
        Capacity = large
            ? Math.Clamp(MostSamplesWhenLarge / (Rows * model.Slots), 1, StopRules.CheckInterval)
            : Math.Clamp(MostSamples / (Rows * model.Slots), 1, MostBlocks);
    }

    public BlockModel Model { get; }

    public int Rows => source.Rows;

    /// <inheritdoc cref="BlockSource.Interferer"/>
    public ReadOnlySpan<Complex32> Interferer => source.Interferer;

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary><c>[block, row, slot]</c>.</summary>
    public ReadOnlySpan<Complex32> AllReceived => received.All;

    /// <summary>The pilots of these blocks.</summary>
    public Pilots Pilots { get => field ?? Model.Pilots; private set; }

    public ReadOnlySpan<Complex32> Received(int block) => received[block];

    /// <summary><c>[user, slot]</c>, with -1 at pilots.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Indices(int block) => indices[block];

    /// <summary>
    /// <c>[user, slot]</c>: what errors are counted on, until the next call. Those are the indices, or the labels of their steps.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Labels(int block) => steps is null ? indices[block] : Steps(block, indices[block], sentSteps);

    /// <summary>The same for decisions, which may hold anything at the pilots.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Labels(int block, ReadOnlySpan<int> decided) =>
        steps is null ? decided : Steps(block, decided, decidedSteps);

    /// <summary><c>[user, row]</c>, or <c>[user, row, slot]</c> where it varies.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<Complex> Channel(int block) => channel[block];

    /// <summary><c>[user, row]</c>: the mean over the block, until the next call.</summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<Complex> MeanChannel(int block)
    {
        int slots = Model.ChannelSlots;
        if (slots == 1)
            return channel[block];
        Array.Clear(meanChannel);
        for (int at = 0; at < meanChannel.Length * slots; at++)
            meanChannel[at / slots] += channel[block][at] / slots;
        return meanChannel;
    }

    [MethodImpl(Jit.Hot)]
    public void Draw(long first, int count)
    {
        Count = count;
        received.Reshape(count, Rows * Model.Slots);
        sent.Reshape(count, Model.Users * Model.Slots);
        indices.Reshape(count, Model.Users * Model.Slots);
        channel.Reshape(count, Model.Users * Rows * Model.ChannelSlots);
        for (int block = 0; block < count; block++)
            source.Draw(first + block, received[block], sent[block], indices[block], channel[block]);
        if (Model.PilotFactors.Length == 0)
            return;

        for (int at = 0; at < sent.All.Length; at++)
            sent.All[at] = indices.All[at] < 0 ? sent.All[at] : Complex.Zero;
        Pilots = Pilots.PerBlock(sent.All, Model.Slots, Model.Users);
    }

    private int[] Steps(int block, ReadOnlySpan<int> points, int[] labels)
    {
        Span<int> row = stackalloc int[Model.Slots];
        for (int first = 0; first < labels.Length; first += row.Length)
        {
            for (int slot = 0; slot < row.Length; slot++)
                row[slot] = indices[block][first + slot] < 0 ? -1 : points[first + slot];
            steps!.Label(Pilots.ForBlock(block).Slice(first, row.Length), row, labels.AsSpan(first));
        }

        return labels;
    }
}
