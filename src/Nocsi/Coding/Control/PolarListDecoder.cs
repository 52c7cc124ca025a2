using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// Successive cancellation with a list, by the min-sum rule. A node of the code's tree tells its parent from which path each
/// survivor descends, so no path's LLRs are ever copied. LLRs are <c>ln P(1)/P(0)</c>.
/// </summary>
internal sealed class PolarListDecoder
{
    private const int ListSize = 8;

    // Each holds [path, bit] for the node in hand of every size, from ListSize times that size.
    private float[] llr = [];
    private byte[] bits = [], firstHalves = [];

    // For each path: minus its log-likelihood, its parity register, and its ancestor when the last node began.
    private readonly float[] penalties = new float[ListSize];
    private readonly int[] parities = new int[ListSize], ancestors = new int[ListSize];

    private PolarCode code = null!;

    public int Paths { get; private set; }

    /// <summary>Makes room for any code, so that decoding allocates nothing.</summary>
    public void Reserve()
    {
        const int Length = 2 * ListSize * PolarCode.MaxLength;
        Scratch.Reserve(ref llr, Length);
        Scratch.Reserve(ref bits, Length);
        Scratch.Reserve(ref firstHalves, Length);
    }

    public void Decode(PolarCode polar, ReadOnlySpan<float> received)
    {
        Reserve();
        code = polar;
        Paths = 1;
        penalties[0] = 0;
        parities[0] = 0;
        code.Recover(received, Of(llr, code.Length, 0));
        DecodeNode(0, code.Length);
    }

    /// <summary>Writes a path's <c>K</c> bits, and returns minus its log-likelihood.</summary>
    public float Read(int path, Span<byte> message)
    {
        Span<byte> word = stackalloc byte[code.Length];
        Of(bits, code.Length, path).CopyTo(word);
        PolarCode.Transform(word);
        for (int n = 0, k = 0; n < word.Length; n++)
        {
            if (code.Inputs[n] == PolarInput.Information)
                message[k++] = word[n];
        }

        return penalties[path];
    }

    private static Span<T> Of<T>(T[] nodes, int size, int path) => nodes.AsSpan((ListSize + path) * size, size);

    [MethodImpl(Jit.Hot)]
    private void DecodeNode(int first, int size)
    {
        if (!code.Inputs.Slice(first, size).ContainsAnyExcept(PolarInput.Frozen))
            Freeze(size);
        else if (size > 1)
            DecodeHalves(first, size);
        else if (code.Inputs[first] == PolarInput.Parity)
            Check(first % PolarCode.ParityPeriod);
        else
            Branch(first % PolarCode.ParityPeriod);
    }

    [MethodImpl(Jit.Hot)]
    private void DecodeHalves(int first, int size)
    {
        int half = size / 2;
        for (int path = 0; path < Paths; path++)
        {
            Span<float> parent = Of(llr, size, path), child = Of(llr, half, path);
            for (int at = 0; at < half; at++)
            {
                float low = parent[at], high = parent[at + half];
                child[at] = float.CopySign(float.MinNative(Math.Abs(low), Math.Abs(high)), -low * high);
            }
        }

        DecodeNode(first, half);
        Span<int> before = stackalloc int[ListSize];
        ancestors.CopyTo(before);
        for (int path = 0; path < Paths; path++)
        {
            Span<float> parent = Of(llr, size, before[path]), child = Of(llr, half, path);
            Span<byte> decided = Of(bits, half, path);
            decided.CopyTo(Of(firstHalves, half, path));
            for (int at = 0; at < half; at++)
                child[at] = parent[at + half] + (1 - 2 * decided[at]) * parent[at];
        }

        DecodeNode(first + half, half);
        for (int path = 0; path < Paths; path++)
        {
            Span<byte> word = Of(bits, size, path);
            Of(bits, half, path).CopyTo(word);
            Of(bits, half, path).CopyTo(word[half..]);
            Bits.Xor(word[..half], Of(firstHalves, half, ancestors[path]));
            ancestors[path] = before[ancestors[path]];
        }
    }

    private void Freeze(int size)
    {
        for (int path = 0; path < Paths; path++)
        {
            foreach (float value in Of(llr, size, path))
                penalties[path] += float.MaxNative(value, 0);
            Of(bits, size, path).Clear();
            ancestors[path] = path;
        }
    }

    private void Check(int register)
    {
        for (int path = 0; path < Paths; path++)
        {
            int bit = (parities[path] >> register) & 1;
            penalties[path] = PenaltyWith(path, bit);
            bits[ListSize + path] = (byte)bit;
            ancestors[path] = path;
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Branch(int register)
    {
        // No penalty is negative, so their bits sort as they do. The lowest bits name the path and its next bit.
        Span<long> branches = stackalloc long[2 * Paths];
        for (int branch = 0; branch < branches.Length; branch++)
            branches[branch] = ((long)BitConverter.SingleToInt32Bits(PenaltyWith(branch / 2, branch % 2)) << 32) + branch;
        branches.Sort();

        Span<int> registers = stackalloc int[ListSize];
        parities.CopyTo(registers);
        Paths = Math.Min(branches.Length, ListSize);
        for (int path = 0; path < Paths; path++)
        {
            (ancestors[path], int bit) = Math.DivRem((int)branches[path], 2);
            penalties[path] = BitConverter.Int32BitsToSingle((int)(branches[path] >> 32));
            parities[path] = registers[ancestors[path]] ^ (bit << register);
            bits[ListSize + path] = (byte)bit;
        }
    }

    private float PenaltyWith(int path, int bit) => penalties[path] + float.MaxNative((1 - 2 * bit) * llr[ListSize + path], 0);
}
