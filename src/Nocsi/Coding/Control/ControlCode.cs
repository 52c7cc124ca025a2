namespace Nocsi.Coding;

/// <summary>What stands at a place of a short code's output (TS 38.212, 5.3.3.1).</summary>
internal enum Placeholder
{
    /// <summary>A coded bit.</summary>
    None,

    /// <summary>A bit that is 1 after scrambling, which keeps the symbol at a corner. It is encoded as 0.</summary>
    X,

    /// <summary>A bit that equals the one before it after scrambling. It is encoded as a copy of that bit.</summary>
    Y,
}

/// <summary>
/// The channel code and rate matching of one kind of control information (TS 38.212, 6.3.2.2 to 6.3.2.5). Bits are held one in
/// each byte, and LLRs are <c>ln P(1)/P(0)</c>.
/// </summary>
internal abstract class ControlCode
{
    private const int MaxShortBits = 11;

    /// <summary><c>L</c> of 6.3.1.2.1, for a message of <c>A</c> bits.</summary>
    public static int CrcBits(int bits) => bits <= MaxShortBits ? 0 : bits < 20 ? 6 : 11;

    /// <summary>The code from <c>A</c> bits to <c>E</c>, or null where the standard has none that short.</summary>
    public static ControlCode? Create(int bits, int codedBits, int bitsPerSymbol) =>
        codedBits == 0 ? null
        : bits <= MaxShortBits ? new ShortCode(bits, bitsPerSymbol)
        : SegmentedPolarCode.Fitting(bits, codedBits);

    public virtual Placeholder PlaceholderAt(int index) => Placeholder.None;

    public abstract void Encode(ReadOnlySpan<byte> message, Span<byte> coded);

    /// <summary>Finds the likeliest message.</summary>
    /// <returns>The probability of the other messages that were seen, over its own. Infinity if its CRC fails.</returns>
    public abstract double Decode(ReadOnlySpan<float> llr, Span<byte> message, PolarListDecoder polar);
}
