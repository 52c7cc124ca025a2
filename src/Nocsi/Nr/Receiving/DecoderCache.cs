using Nocsi.Coding;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>
/// What one thread has prepared, kept for the next grant that needs the same. None of it carries anything from slot to slot, so
/// a result does not depend on what is kept.
/// </summary>
internal sealed class DecoderCache(int antennas, GridMethod method, bool detailed, int threads)
{
    // The threads share a budget of 256 MB, in which a small grant's receiver takes about one.
    private readonly LruCache<GroupShape, GroupReceiver> receivers = new(
        maxCount: 512, maxCost: Math.Clamp(256 / threads, 32, 128) << 20, dropped: receiver => receiver.Arena.Release());

    // Codewords are quick to make. Keeping a few spares the work for grants that repeat.
    private readonly LruCache<PuschGrant, Codeword> codewords = new(maxCount: 32, maxCost: 8 << 20);

    // There are only 102 codes.
    private readonly Dictionary<LdpcCode, LdpcDecoder> decoders = [];
    private readonly GroupShape wanted = new();
    private readonly ArenaPool pool = new();

    public GroupReceiver ReceiverOf(ReadOnlySpan<RowOutcome> rows)
    {
        if (receivers.Find(wanted.Describe(rows)) is { } kept)
            return kept;
        var receiver = new GroupReceiver(rows, antennas, method, detailed, pool);
        return receivers.Add(new GroupShape().Describe(rows), receiver, receiver.Bytes);
    }

    public Codeword CodewordOf(PuschGrant grant)
    {
        if (codewords.Find(grant) is { } kept)
            return kept;
        var codeword = new Codeword(grant);
        return codewords.Add(grant, codeword, codeword.Scrambling.Length);
    }

    public LdpcDecoder DecoderOf(LdpcCode code) =>
        decoders.TryGetValue(code, out LdpcDecoder? kept) ? kept : decoders[code] = LdpcDecoder.Create(code, VectorWidths.Widest);

    /// <summary>Ends a slot. What it used stays, even past the limits.</summary>
    public void Trim()
    {
        receivers.Trim();
        codewords.Trim();
    }
}
