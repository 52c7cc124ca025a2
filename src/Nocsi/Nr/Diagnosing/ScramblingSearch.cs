using Nocsi.Coding;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>
/// Finds the RNTI or the identity that scrambled a block, without decoding once for each value. The sequence is linear in its
/// seed, so each parity check of the code is a noisy equation in the bits by which the given seed is wrong. A Walsh-Hadamard
/// transform then weighs all values at once.
/// </summary>
internal static class ScramblingSearch
{
    // One pass finds the first punctured column, one the second, and the last has only equations left.
    private const int Passes = 3;
    private const int MostCodeBlocks = 4;

    /// <summary>The grant whose scrambling agrees best with the code's parity checks.</summary>
    /// <param name="llr">Of the transport block's scrambled bits.</param>
    /// <param name="bits">The number of bits of the key that is searched.</param>
    /// <param name="flipped">The given grant, with some bits of that key flipped.</param>
    public static PuschGrant Best(float[] llr, int bits, Func<int, PuschGrant> flipped)
    {
        var given = new Codeword(flipped(0));
        var received = new SoftBit[llr.Length];
        for (int at = 0; at < llr.Length; at++)
            received[at] = new SoftBit(Math.Tanh(llr[at] / 2) * (2 * given.DataScrambling[at] - 1), Mask: 0);
        for (int bit = 0; bit < bits; bit++)
        {
            byte[] other = new Codeword(flipped(1 << bit)).DataScrambling;
            for (int at = 0; at < llr.Length; at++)
                received[at] = received[at].Plus(new SoftBit(1, (other[at] ^ given.DataScrambling[at]) << bit));
        }

        var votes = new double[1 << bits];
        for (int codeBlock = 0; codeBlock < Math.Min(given.Format.CodeBlocks, MostCodeBlocks); codeBlock++)
            AddEquations(given.Format, codeBlock, received, votes);
        Hadamard.Transform(votes.AsSpan());
        return flipped(Array.IndexOf(votes, votes.Max()));
    }

    /// <summary>A check with one bit that was not sent tells that bit. One with none is an equation.</summary>
    private static void AddEquations(TransportFormat format, int codeBlock, SoftBit[] received, double[] votes)
    {
        LdpcCode code = format.Code;
        var codeword = new SoftBit?[code.Bits];
        codeword.AsSpan((8 * format.MessageBytes)..code.MessageBits).Fill(new SoftBit(1, 0));
        foreach ((int inPlanes, int inCodeword, int length) in format.RunsOf(codeBlock))
        {
            for (int at = 0; at < length; at++)
                codeword[inCodeword + at] ??= received[inPlanes + at];
        }

        // The fewer bits a check has, the less noise.
        List<(int Row, int Check)> open =
        [
            .. from row in Enumerable.Range(0, format.RowsOf(codeBlock)).OrderBy(row => code.Row(row).Length)
               from check in Enumerable.Range(0, code.Lifting)
               select (row, check),
        ];
        for (int pass = 0; pass < Passes; pass++)
            open.RemoveAll(each => TryCheck(code, each.Row, each.Check, codeword, votes));
    }

    private static bool TryCheck(LdpcCode code, int row, int check, SoftBit?[] codeword, double[] votes)
    {
        var sum = new SoftBit(1, 0);
        int unknown = -1;
        foreach (LdpcEdge edge in code.Row(row))
        {
            int place = edge.Column * code.Lifting + (check + edge.Shift) % code.Lifting;
            if (codeword[place] is { } bit)
                sum = sum.Plus(bit);
            else if (unknown >= 0)
                return false;
            else
                unknown = place;
        }

        if (unknown >= 0)
            codeword[unknown] = sum;
        else
            votes[sum.Mask] += sum.Mean;
        return true;
    }

    /// <param name="Mean">The mean of +1 for a 0 and -1 for a 1, if the seed is right.</param>
    /// <param name="Mask">The bits of the seed that each flip it.</param>
    private readonly record struct SoftBit(double Mean, int Mask)
    {
        public SoftBit Plus(SoftBit other) => new(Mean * other.Mean, Mask ^ other.Mask);
    }
}
