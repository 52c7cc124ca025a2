using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>Finds the parity of an LDPC codeword, which is held as one bit in each byte.</summary>
internal static class LdpcEncoder
{
    /// <summary>Fills the parity columns of the first <paramref name="rows"/> from the message's columns.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Encode(LdpcCode code, Span<byte> codeword, int rows)
    {
        int size = code.Lifting, first = code.MessageColumns;
        codeword.Slice(code.MessageBits, rows * size).Clear();

        // In the sum of the core rows all parity cancels but one shift of its first column. Equal shifts cancel in the xor too.
        Span<byte> sum = stackalloc byte[size];
        int survivor = 0;
        for (int row = 0; row < LdpcCode.CoreRows; row++)
        {
            foreach (LdpcEdge edge in code.Row(row))
            {
                if (edge.Column < first)
                    AddShifted(sum, codeword.Slice(edge.Column * size, size), edge.Shift);
                else if (edge.Column == first)
                    survivor ^= edge.Shift;
            }
        }

        AddShifted(codeword.Slice(first * size, size), sum, (size - survivor) % size);

        // Each row now gives its last column, which it takes unshifted. The last core row has been used up in the sum.
        for (int row = 0; row < rows; row++)
        {
            if (row == LdpcCode.CoreRows - 1)
                continue;
            ReadOnlySpan<LdpcEdge> edges = code.Row(row);
            foreach (LdpcEdge edge in edges[..^1])
                AddShifted(codeword.Slice(edges[^1].Column * size, size), codeword.Slice(edge.Column * size, size), edge.Shift);
        }
    }

    private static void AddShifted(Span<byte> sum, ReadOnlySpan<byte> column, int shift)
    {
        Bits.Xor(sum[..^shift], column[shift..]);
        Bits.Xor(sum[^shift..], column[..shift]);
    }
}
