using Nocsi.Ofdm;

namespace Nocsi.Nr;

/// <summary>A recording, with the slots that are expected in it.</summary>
/// <param name="Recording">The samples.</param>
/// <param name="Numerology">Their rate and spacing.</param>
/// <param name="Options">As the user gave them.</param>
/// <param name="Slots">Those that have grants, and have not been handed out.</param>
/// <param name="GridFirstPrb">The common resource block at which the carrier starts.</param>
internal sealed record WaveformSource(
    Recording Recording, Numerology Numerology, WaveformOptions Options, SlotQueue Slots, int GridFirstPrb)
{
    // A search may look this far ahead of the slot that is next to be handed out.
    private const int MaxHeldSlots = 40, MaxHeldSamples = 1 << 22;

    /// <summary>The common subcarrier that lies at 0 Hz.</summary>
    public int Middle => PuschGrant.SubcarriersPerPrb * GridFirstPrb + Options.Subcarriers / 2;

    /// <summary>How many blocks, the next one among them, may be held.</summary>
    public int HeldBlocks => Math.Clamp(MaxHeldSamples / Recording.Antennas / Numerology.SlotLength(0), 2, MaxHeldSlots);

    /// <summary>The samples from the start of block 0 to that of another, by a perfect clock.</summary>
    public long BlockStart(long block) => Numerology.SlotStart(Slots.FirstSlot + block) - Numerology.SlotStart(Slots.FirstSlot);

    /// <summary>
    /// Whether the recording has all of a block, if block 0 starts here. The last prefix's worth may be missing.
    /// </summary>
    public bool Holds(long block, double start) => Recording.Reaches((long)start + BlockStart(block + 1) - Numerology.Prefix);
}
