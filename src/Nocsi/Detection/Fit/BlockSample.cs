using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fit;

/// <summary>
/// Keeps some blocks of a stream of unknown length: those whose number times the golden ratio has the smallest fraction.
/// They lie evenly over any length, and in step with no period.
/// </summary>
internal sealed unsafe class BlockSample
{
    // This many samples show every fault that matters, and take a few milliseconds to test.
    private const int WantedSamples = 1 << 16;

    // Each block tests its pilots once, so long blocks must not be too few, within this much memory. The longest are slow
    // to detect, and half as many do.
    private const int LeastBlocks = 16;
    private const int SlowSlots = 256;
    private const int MostSamples = 1 << 21;
    private const int MostBlocks = 512;

    private const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    private readonly List<Kept> kept = [];
    private Kept? weakest;

    /// <summary>The blocks of the stream so far.</summary>
    public long Offered { get; private set; }

    [MethodImpl(Jit.Inline)]
    public void Offer(SampleBlock samples, Pilots pilots, int block, ReadOnlySpan<Complex> sent)
    {
        if (weakest is null || Rank(Offered) < Rank(weakest.Number))
            Keep(samples, pilots, block, sent);
        Offered++;
    }

    /// <summary>The blocks of the most common size, mirrored and whitened, and their symbols sent if all have them.</summary>
    public (BlockSet Blocks, Complex[]? Sent)? Gather(NoiseModel? noise, bool mirror)
    {
        if (kept.Count == 0)
            return null;
        List<Kept> chosen = [];
        foreach (Kept block in kept)
        {
            if (2 * chosen.Count < kept.Count && kept.FindAll(block.IsLike) is var alike && alike.Count > chosen.Count)
                chosen = alike;
        }

        chosen.Sort((left, right) => left.Number.CompareTo(right.Number));

        (int antennas, int slots, int symbols) = (chosen[0].Antennas, chosen[0].Slots, chosen[0].Pilots.Length);
        var samples = new Complex[chosen.Count * antennas * slots];
        (var pilots, var sent) = (new Complex[chosen.Count * symbols], new Complex[chosen.Count * symbols]);
        for (int at = 0; at < chosen.Count; at++)
        {
            fixed (byte* start = chosen[at].Samples)
            {
                WhiteningWorker.Prepare(
                    new SampleBlock(start, chosen[at].IsDouble, antennas, slots), chosen[at].Number, noise, mirror,
                    samples.AsSpan(at * antennas * slots, antennas * slots));
            }

            chosen[at].Pilots.CopyTo(pilots, at * symbols);
            chosen[at].Sent?.CopyTo(sent, at * symbols);
        }

        BlockSet.Normalise(samples, antennas, slots);
        var blocks = new BlockSet(samples, antennas, Pilots.PerBlock(pilots, slots, symbols / slots));
        return (blocks, chosen.TrueForAll(block => block.Sent is not null) ? sent : null);
    }

    private static ulong Rank(long number) => (ulong)number * GoldenRatio;

    /// <summary>Symbols <c>[user, data slot]</c> as <c>[user, slot]</c>, with zero at the pilots.</summary>
    private static Complex[] Spread(ReadOnlySpan<Complex> data, Pilots pilots, int block)
    {
        var symbols = new Complex[pilots.Users * pilots.Slots];
        for (int user = 0; user < pilots.Users; user++)
        {
            for (int slot = 0, next = user * pilots.DataSlots; slot < pilots.Slots; slot++)
                symbols[user * pilots.Slots + slot] = pilots.IsData(block, slot) ? data[next++] : 0;
        }

        return symbols;
    }

    private void Keep(SampleBlock samples, Pilots pilots, int block, ReadOnlySpan<Complex> sent)
    {
        // The block that gives way leaves its memory.
        byte[] copy = weakest?.Samples.Length == samples.Bytes ? weakest.Samples : new byte[samples.Bytes];
        new ReadOnlySpan<byte>(samples.Start, copy.Length).CopyTo(copy);
        Complex[] known = pilots.ForBlock(block).ToArray();
        Complex[]? symbols = sent.IsEmpty ? null : sent.Length == known.Length ? sent.ToArray() : Spread(sent, pilots, block);
        var added = new Kept(Offered, copy, samples.IsDouble, samples.Antennas, samples.Slots, known, symbols);
        if (weakest is null)
            kept.Add(added);
        else
            kept[kept.IndexOf(weakest)] = added;

        int length = samples.Antennas * samples.Slots;
        int least = Math.Clamp(MostSamples / length, 1, samples.Slots > SlowSlots ? LeastBlocks / 2 : LeastBlocks);
        if (weakest is null && kept.Count < Math.Max(Math.Min(WantedSamples / length, MostBlocks / pilots.Users), least))
            return;
        weakest = added;
        foreach (Kept other in kept)
            weakest = Rank(other.Number) > Rank(weakest.Number) ? other : weakest;
    }

    private sealed record Kept(
        long Number, byte[] Samples, bool IsDouble, int Antennas, int Slots, Complex[] Pilots, Complex[]? Sent)
    {
        public bool IsLike(Kept other) => (Antennas, Slots, Pilots.Length) == (other.Antennas, other.Slots, other.Pilots.Length);
    }
}
