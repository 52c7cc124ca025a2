using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>A few consecutive blocks with their truth, which all of a sweep's detectors are given in turn.</summary>
internal sealed class BlockBatch
{
    // Enough to fill the widest vector's lanes twice, unless the samples would then leave the cache.
    private const int MostBlocks = 32, MostSamples = 50_000;

    private readonly BlockSource source;
    private readonly Rows<Complex32> received = new();
    private readonly Rows<Complex> sent = new(), channel = new();
    private readonly Rows<int> indices = new();

    public BlockBatch(Link link, long seed, bool gramShortcut)
    {
        (Link, source) = (link, new BlockSource(link, seed, gramShortcut));
        Capacity = Math.Clamp(MostSamples / (Rows * link.Slots), 1, MostBlocks);
    }

    public Link Link { get; }

    public int Rows => source.Rows;

    public int Capacity { get; }

    public int Count { get; private set; }

    /// <summary><c>[block, row, slot]</c>.</summary>
    public ReadOnlySpan<Complex32> AllReceived => received.All;

    /// <summary>The pilots of these blocks.</summary>
    public Pilots Pilots { get => field ?? Link.Pilots; private set; }

    public ReadOnlySpan<Complex32> Received(int block) => received[block];

    /// <summary><c>[user, slot]</c>, with -1 at pilots.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Indices(int block) => indices[block];

    /// <summary><c>[user, row]</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<Complex> Channel(int block) => channel[block];

    [MethodImpl(Jit.Hot)]
    public void Draw(long first, int count)
    {
        Count = count;
        received.Reshape(count, Rows * Link.Slots);
        sent.Reshape(count, Link.Users * Link.Slots);
        indices.Reshape(count, Link.Users * Link.Slots);
        channel.Reshape(count, Link.Users * Rows);
        for (int block = 0; block < count; block++)
            source.Draw(first + block, received[block], sent[block], indices[block], channel[block]);
        if (Link.PilotFactors.Length == 0)
            return;

        for (int at = 0; at < sent.All.Length; at++)
            sent.All[at] = indices.All[at] < 0 ? sent.All[at] : Complex.Zero;
        Pilots = Pilots.PerBlock(sent.All, Link.Slots, Link.Users);
    }
}
