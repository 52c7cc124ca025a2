using System.Diagnostics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// The decoder, with a row's checks in the lanes of a few vectors. A column's beliefs stay in the rotation of the last edge that
/// wrote them, and are stored twice in a row, so that any other rotation is a plain load from further along.
/// </summary>
internal sealed unsafe class VectorLdpcDecoder<TBytes> : LdpcDecoder
    where TBytes : unmanaged, IByteSimd<TBytes>
{
    private readonly int lifting, vectors, stride;
    private readonly AlignedArray<sbyte> channel, beliefs, decided;
    private readonly AlignedArray<TBytes> messages, noMessages;
    private readonly AlignedArray<CheckKernel<TBytes>.Answers> answers;
    private readonly AlignedArray<int> rotations;
    private int rowsStarted;

    public VectorLdpcDecoder(LdpcCode code)
        : base(code)
    {
        lifting = code.Lifting;
        vectors = (lifting + sizeof(TBytes) - 1) / sizeof(TBytes);
        stride = AlignedArray<sbyte>.Stride(lifting + vectors * sizeof(TBytes));
        channel = new(code.Bits);
        beliefs = new(code.Columns * stride);
        decided = new(code.MessageBits);
        messages = new(code.EdgesBefore(code.Rows) * vectors);
        noMessages = new(LdpcCode.MaxDegree * vectors);
        answers = new(vectors);
        rotations = new(code.Columns);
    }

    public override Span<sbyte> Channel => new(channel.Start, channel.Length);

    [MethodImpl(Jit.Hot)]
    public override void Start()
    {
        rowsStarted = 0;
        for (int column = 0; column < Code.MessageColumns + LdpcCode.CoreRows; column++)
            Load(column);
    }

    [MethodImpl(Jit.Hot)]
    public override void Update(int firstRow, int endRow)
    {
        Debug.Assert(firstRow <= rowsStarted, "A row's first turn must not read the last block's messages.");
        sbyte** sources = stackalloc sbyte*[LdpcCode.MaxDegree], targets = stackalloc sbyte*[LdpcCode.MaxDegree];
        var checks = new CheckRow { Vectors = vectors, Lifting = lifting, Sources = sources, Targets = targets };
        for (int row = firstRow; row < endRow; row++)
        {
            ReadOnlySpan<LdpcEdge> edges = Code.Row(row);
            if (row >= LdpcCode.CoreRows)
            {
                checks.OwnChannel = channel.Start + edges[^1].Column * lifting;
                checks.OwnBeliefs = beliefs.Start + edges[^1].Column * stride;
                edges = edges[..^1];
            }

            for (int index = 0; index < edges.Length; index++)
            {
                LdpcEdge edge = edges[index];
                sources[index] = Rotated(edge.Column, edge.Shift);
                targets[index] = beliefs.Start + edge.Column * stride;
                rotations[edge.Column] = edge.Shift;
            }

            checks.Edges = edges.Length;
            checks.Messages = messages.Start + Code.EdgesBefore(row) * vectors;
            checks.LastMessages = row < rowsStarted ? checks.Messages : noMessages.Start;
            CheckKernel<TBytes>.Gather(checks, answers.Start);
            CheckKernel<TBytes>.Scatter(checks, answers.Start);
        }

        rowsStarted = Math.Max(rowsStarted, endRow);
    }

    public override ReadOnlySpan<sbyte> Beliefs(int column) => new(Rotated(column, 0), lifting);

    [MethodImpl(Jit.Hot)]
    protected override bool CoreHolds()
    {
        sbyte** sources = stackalloc sbyte*[LdpcCode.MaxDegree];
        for (int row = 0; row < LdpcCode.CoreRows; row++)
        {
            ReadOnlySpan<LdpcEdge> edges = Code.Row(row);
            for (int index = 0; index < edges.Length; index++)
                sources[index] = Rotated(edges[index].Column, edges[index].Shift);
            for (int check = 0; check < lifting; check += sizeof(TBytes))
            {
                TBytes parity = default;
                for (int index = 0; index < edges.Length; index++)
                    parity ^= *(TBytes*)(sources[index] + check);
                if (ulong.TrailingZeroCount(TBytes.Signs(parity)) < (ulong)Math.Min(lifting - check, sizeof(TBytes)))
                    return false;
            }
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    public override bool TryDecide(Span<byte> message)
    {
        var inOrder = new Span<sbyte>(decided.Start, decided.Length);
        for (int column = 0; column < Code.MessageColumns; column++)
            Beliefs(column).CopyTo(inOrder[(column * lifting)..]);
        Bits.PackSigns(inOrder, message);
        return !inOrder[..(8 * message.Length)].Contains((sbyte)0);
    }

    [MethodImpl(Jit.Inline)]
    private sbyte* Rotated(int column, int shift)
    {
        int ahead = shift - rotations[column];
        return beliefs.Start + (column * stride + ahead + ((ahead >> 31) & lifting));
    }

    [MethodImpl(Jit.Hot)]
    private void Load(int column)
    {
        rotations[column] = 0;
        sbyte* source = channel.Start + column * lifting, target = beliefs.Start + column * stride;
        for (nint at = (vectors - 1) * sizeof(TBytes); at >= 0; at -= sizeof(TBytes))
        {
            TBytes values = *(TBytes*)(source + at);
            *(TBytes*)(target + at) = values;
            *(TBytes*)(target + at + lifting) = values;
        }
    }
}
