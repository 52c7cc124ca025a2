using System.Numerics;

namespace Nocsi.Coding;

/// <summary>What an input <c>u</c> of a polar code holds.</summary>
internal enum PolarInput : byte
{
    Frozen,
    Information,

    /// <summary>The parity of the information at the earlier inputs whose index is the same modulo 5.</summary>
    Parity,
}

/// <summary>A polar code from <c>K</c> bits to <c>E</c>, with its rate matching (TS 38.212, 5.3.1 and 5.4.1).</summary>
internal sealed class PolarCode
{
    public const int MaxLength = 1024;
    public const int ParityPeriod = 5;

    // Far beyond any sum of received LLRs, and yet far from overflow.
    private const float Known = 1e9f;

    private readonly PolarInput[] inputs;

    // For each bit that is sent, its index in the codeword d.
    private readonly short[] sources;

    private readonly bool shortens;

    public PolarCode(int bits, int codedBits)
    {
        Bits = bits;
        inputs = new PolarInput[LengthFor(bits, codedBits)];
        shortens = codedBits < Length && 16 * bits > 7 * codedBits;
        sources = new short[codedBits];
        SelectAndInterleave();
        ChooseInputs();
    }

    /// <summary><c>K</c>.</summary>
    public int Bits { get; }

    /// <summary><c>N</c>.</summary>
    public int Length => inputs.Length;

    /// <summary><c>E</c>.</summary>
    public int CodedBits => sources.Length;

    public ReadOnlySpan<PolarInput> Inputs => inputs;

    /// <summary><c>n_PC</c>, by 6.3.1.3.1.</summary>
    public static int ParityBits(int bits) => bits <= 25 ? 3 : 0;

    /// <summary>Multiplies by <c>G_N</c>, which is its own inverse.</summary>
    public static void Transform(Span<byte> word)
    {
        for (int half = 1; half < word.Length; half *= 2)
        {
            for (int low = 0; low < word.Length; low = (low + half + 1) & ~half)
                word[low] ^= word[low + half];
        }
    }

    public void Encode(ReadOnlySpan<byte> message, Span<byte> coded)
    {
        Span<byte> word = stackalloc byte[Length];
        for (int n = 0, k = 0, parities = 0; n < Length; n++)
        {
            word[n] = inputs[n] switch
            {
                PolarInput.Information => message[k++],
                PolarInput.Parity => (byte)((parities >> (n % ParityPeriod)) & 1),
                _ => 0,
            };
            if (inputs[n] == PolarInput.Information)
                parities ^= word[n] << (n % ParityPeriod);
        }

        Transform(word);
        for (int index = 0; index < sources.Length; index++)
            coded[index] = word[sources[index]];
    }

    /// <summary>Undoes the rate matching. A punctured bit is unknown, and a shortened one is known to be 0.</summary>
    public void Recover(ReadOnlySpan<float> llr, Span<float> word)
    {
        word.Clear();
        for (int index = 0; index < sources.Length; index++)
            word[sources[index]] += llr[index];
        for (int n = CodedBits; shortens && n < Length; n++)
            word[J(n)] = -Known;
    }

    // 5.3.1.
    private static int LengthFor(int bits, int codedBits)
    {
        int above = (int)BitOperations.RoundUpToPowerOf2((uint)codedBits);
        int byRoom = 16L * codedBits <= 9L * above && 16 * bits < 9 * codedBits ? above / 2 : above;
        return Math.Clamp(Math.Min(byRoom, (int)BitOperations.RoundUpToPowerOf2(8 * (uint)bits)), 32, MaxLength);
    }

    // The sub-block interleaver of 5.4.1.1.
    private int J(int n) => ControlTables.SubBlockPattern[32 * n / Length] * (Length / 32) + n % (Length / 32);

    // 5.4.1.2 and 5.4.1.3: the selected bits fill a triangle by rows, and leave it by columns.
    private void SelectAndInterleave()
    {
        int punctured = shortens ? 0 : Math.Max(0, Length - CodedBits), side = 1, sent = 0;
        while (side * (side + 1) / 2 < CodedBits)
            side++;
        for (int column = 0; column < side; column++)
        {
            for (int row = 0, k = column; row < side - column && k < CodedBits; k += side - row++)
                sources[sent++] = (short)J((k + punctured) % Length);
        }
    }

    // 5.3.1.2, with the inputs that 5.4.1.1 freezes for the bits that are not sent.
    private void ChooseInputs()
    {
        Span<bool> barred = stackalloc bool[Length];
        barred.Clear();
        for (int n = 0; n < Length - CodedBits; n++)
            barred[J(shortens ? CodedBits + n : n)] = true;
        if (CodedBits < Length && !shortens)
            barred[..(4 * CodedBits >= 3 * Length ? 3 * Length / 4 - CodedBits / 2 : 9 * Length / 16 - CodedBits / 4)].Fill(true);

        int parityBits = ParityBits(Bits), count = 0;
        Span<int> best = stackalloc int[Bits + parityBits];
        for (int rank = MaxLength - 1; count < best.Length; rank--)
        {
            if (ControlTables.PolarSequence[rank] is var n && n < Length && !barred[n])
                inputs[best[count++] = n] = PolarInput.Information;
        }

        // With ample room, one parity bit moves to the most reliable of the rows of least weight.
        if (parityBits > 0 && CodedBits - Bits + 3 > 192)
        {
            int lightest = best[0];
            foreach (int n in best[..Bits])
                lightest = int.PopCount(n) < int.PopCount(lightest) ? n : lightest;
            inputs[lightest] = PolarInput.Parity;
            parityBits--;
        }

        foreach (int n in best[^parityBits..])
            inputs[n] = PolarInput.Parity;
    }
}
