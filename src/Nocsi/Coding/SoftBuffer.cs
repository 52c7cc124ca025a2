namespace Nocsi.Coding;

/// <summary>What the failed rounds of a transport block have told, kept for the next one to add to.</summary>
internal sealed class SoftBuffer(TransportFormat format)
{
    private readonly int length = format.Code.Bits;
    private readonly sbyte[] sums = new sbyte[format.CodeBlocks * format.Code.Bits];

    /// <summary>The code blocks that have passed.</summary>
    public bool[] Passed { get; } = new bool[format.CodeBlocks];

    /// <summary>The transport block with its check, as far as its code blocks have passed.</summary>
    public byte[] CheckedBlock { get; } = new byte[format.CheckedBytes];

    /// <summary>The rows of the code up to the last one whose parity any round has sent.</summary>
    public int Rows { get; set; }

    /// <summary>The sum of the rounds' <see cref="ByteLlr"/> for each bit of a codeword.</summary>
    public Span<sbyte> Sums(int codeBlock) => sums.AsSpan(codeBlock * length, length);
}
