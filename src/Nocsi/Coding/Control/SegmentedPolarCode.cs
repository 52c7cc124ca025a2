namespace Nocsi.Coding;

/// <summary>12 bits or more, in one or two polar code blocks that end in a CRC (TS 38.212, 5.2.1 and 6.3.1.2.1).</summary>
internal sealed class SegmentedPolarCode : ControlCode
{
    private readonly PolarCode code;
    private readonly int segments, crcBits;

    private SegmentedPolarCode(PolarCode code, int segments, int crcBits)
    {
        this.code = code;
        this.segments = segments;
        this.crcBits = crcBits;
    }

    private int Share => code.Bits - crcBits;

    public static SegmentedPolarCode? Fitting(int bits, int codedBits)
    {
        int segments = (bits >= 360 && codedBits >= 1088) || bits >= 1013 ? 2 : 1;
        int k = (bits + segments - 1) / segments + CrcBits(bits), e = codedBits / segments;
        return k + PolarCode.ParityBits(k) <= e ? new(new PolarCode(k, e), segments, CrcBits(bits)) : null;
    }

    public override void Encode(ReadOnlySpan<byte> message, Span<byte> coded)
    {
        // An odd message gets a 0 before it, and an odd number of coded bits ends in one.
        Span<byte> padded = stackalloc byte[segments * Share], block = stackalloc byte[code.Bits];
        padded[0] = coded[^1] = 0;
        message.CopyTo(padded[^message.Length..]);
        for (int segment = 0; segment < segments; segment++)
        {
            padded.Slice(segment * Share, Share).CopyTo(block);
            block[Share..].Clear();
            int check = Remainder(block);
            for (int bit = 1; bit <= crcBits; bit++, check >>= 1)
                block[^bit] = (byte)(check & 1);
            code.Encode(block, coded[(segment * code.CodedBits)..]);
        }
    }

    public override double Decode(ReadOnlySpan<float> llr, Span<byte> message, PolarListDecoder polar)
    {
        Span<byte> padded = stackalloc byte[segments * Share];
        double doubt = 0;
        for (int segment = 0; segment < segments; segment++)
        {
            polar.Decode(code, llr[(segment * code.CodedBits)..]);
            doubt += Choose(polar, padded.Slice(segment * Share, Share));
        }

        padded[^message.Length..].CopyTo(message);
        return doubt;
    }

    /// <summary>Takes the likeliest path whose CRC holds, or else the likeliest, and returns the doubt about it.</summary>
    private double Choose(PolarListDecoder polar, Span<byte> share)
    {
        Span<byte> block = stackalloc byte[code.Bits];
        (bool Fails, float Penalty) best = (true, float.PositiveInfinity);
        double others = 0;
        for (int path = 0; path < polar.Paths; path++)
        {
            float penalty = polar.Read(path, block);
            bool fails = Remainder(block) != 0;
            if ((fails, penalty).CompareTo(best) < 0)
            {
                others = best.Fails ? 0 : (others + 1) * Math.Exp(penalty - best.Penalty);
                best = (fails, penalty);
                block[..Share].CopyTo(share);
            }
            else if (!fails)
            {
                others += Math.Exp(best.Penalty - penalty);
            }
        }

        return best.Fails ? double.PositiveInfinity : others;
    }

    // By CRC6 or CRC11 of 5.1. These blocks are not whole bytes, as those of Crc are.
    private int Remainder(ReadOnlySpan<byte> block)
    {
        int polynomial = crcBits == 6 ? 0b110_0001 : 0b1110_0010_0001, remainder = 0;
        foreach (byte bit in block)
        {
            remainder = 2 * remainder + bit;
            remainder ^= (remainder >> crcBits) * polynomial;
        }

        return remainder;
    }
}
