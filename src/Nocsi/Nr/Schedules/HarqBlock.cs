using Nocsi.Coding;

namespace Nocsi.Nr;

/// <summary>What the rounds of one transport block share. They use it one after another.</summary>
internal sealed class HarqBlock(PuschGrant first)
{
    /// <summary>The first round's grant, which sets the size and the code.</summary>
    public PuschGrant First => first;

    public int SizeBits { get; } = first.Size;

    /// <summary>The rounds that have been read from the schedule.</summary>
    public int Rounds { get; set; }

    /// <summary>The block, once it has been sent, or has passed its CRC.</summary>
    public byte[]? Bytes { get; set; }

    /// <summary>What the receiver has learned, while the block has not passed.</summary>
    public SoftBuffer? Soft { get; set; }
}
