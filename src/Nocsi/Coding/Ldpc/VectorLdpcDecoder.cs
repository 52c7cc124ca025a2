using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// The decoder, with a row's checks in the lanes of a few vectors. A column's beliefs stay in the rotation of the last edge that
/// wrote them, and are followed by their first vector again, so that a vector of any other rotation is one plain load.
/// </summary>
internal sealed unsafe class VectorLdpcDecoder<TBytes> : LdpcDecoder
    where TBytes : unmanaged, IByteSimd<TBytes>
{
    private readonly int lifting, vectors, stride;
    private readonly AlignedArray<sbyte> channel, beliefs, decided;
    private readonly AlignedArray<TBytes> messages, noMessages;
    private readonly AlignedArray<CheckKernel<TBytes>.Answers> answers;
    private readonly AlignedArray<int> rotations, columns, sources;
    private int rowsStarted;

    public VectorLdpcDecoder(LdpcCode code)
        : base(code)
    {
        lifting = code.Lifting;
        vectors = (lifting + sizeof(TBytes) - 1) / sizeof(TBytes);
        stride = AlignedArray<sbyte>.Stride(lifting + sizeof(TBytes));
        channel = new(code.Bits);
        beliefs = new(code.Columns * stride);
        decided = new(code.MessageBits);
        messages = new(code.EdgesBefore(code.Rows) * vectors);
        noMessages = new(LdpcCode.MaxDegree * vectors);
        answers = new(vectors);
        rotations = new(code.Columns);
        (columns, sources) = (new(CheckRow.PaddedEdges), new(vectors * CheckRow.PaddedEdges));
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
        var checks = new CheckRow
        {
            Vectors = vectors,
            Lifting = lifting,
            Beliefs = beliefs.Start,
            Columns = columns.Start,
            Sources = sources.Start,
        };
        for (int row = firstRow; row < endRow; row++)
        {
            ReadOnlySpan<LdpcEdge> edges = Code.Row(row);
            if (row >= LdpcCode.CoreRows)
            {
                checks.OwnChannel = channel.Start + edges[^1].Column * lifting;
                checks.OwnBeliefs = beliefs.Start + edges[^1].Column * stride;
                edges = edges[..^1];
            }

            FindSources(edges, rotates: true);
            checks.Edges = edges.Length;
            checks.Messages = messages.Start + Code.EdgesBefore(row) * vectors;
            checks.LastMessages = row < rowsStarted ? checks.Messages : noMessages.Start;
            CheckKernel<TBytes>.Gather(checks, answers.Start);
            CheckKernel<TBytes>.Scatter(checks, answers.Start);
        }

        rowsStarted = Math.Max(rowsStarted, endRow);
    }

    [MethodImpl(Jit.Inline)]
    public override void CopyBeliefs(int column, Span<sbyte> destination)
    {
        var stored = new ReadOnlySpan<sbyte>(beliefs.Start + column * stride, lifting);
        int turn = Turn(column, shift: 0);
        stored[turn..].CopyTo(destination);
        stored[..turn].CopyTo(destination[(lifting - turn)..]);
    }

    [MethodImpl(Jit.Hot)]
    protected override bool CoreHolds()
    {
        for (int row = 0; row < LdpcCode.CoreRows; row++)
        {
            ReadOnlySpan<LdpcEdge> edges = Code.Row(row);
            FindSources(edges, rotates: false);
            int* places = sources.Start;
            for (int check = 0; check < lifting; check += sizeof(TBytes), places += CheckRow.PaddedEdges)
            {
                TBytes parity = default;
                for (int index = 0; index < edges.Length; index++)
                    parity ^= *(TBytes*)(beliefs.Start + places[index]);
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
            CopyBeliefs(column, inOrder[(column * lifting)..]);
        Bits.PackSigns(inOrder, message);
        return !inOrder[..(8 * message.Length)].Contains((sbyte)0);
    }

    [MethodImpl(Jit.Inline)]
    private int Turn(int column, int shift)
    {
        int ahead = shift - rotations[column];
        return ahead + ((ahead >> 31) & lifting);
    }

    /// <summary>Fills <see cref="CheckRow.Columns"/> and <see cref="CheckRow.Sources"/>, to read a row or to update it.</summary>
    [MethodImpl(Jit.Inline)]
    private void FindSources(ReadOnlySpan<LdpcEdge> edges, bool rotates)
    {
        for (int index = 0; index < edges.Length; index++)
        {
            LdpcEdge edge = edges[index];
            columns[index] = edge.Column * stride;
            sources[index] = edge.Column * stride + Turn(edge.Column, edge.Shift);
            if (rotates)
                rotations[edge.Column] = edge.Shift;
        }

        Vector<int> length = new(lifting), step = new(sizeof(TBytes));
        for (int first = 0; first < edges.Length && vectors > 1; first += Vector<int>.Count)
        {
            Vector<int> end = Vector.Load(columns.Start + first) + length, place = Vector.Load(sources.Start + first);
            for (int vector = 1; vector < vectors; vector++)
            {
                place += step;
                Vector<int> wrapped = place - (Vector.GreaterThanOrEqual(place, end) & length);
                wrapped.Store(sources.Start + vector * CheckRow.PaddedEdges + first);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Load(int column)
    {
        rotations[column] = 0;
        sbyte* source = channel.Start + column * lifting, target = beliefs.Start + column * stride;
        for (nint at = 0; at < lifting; at += sizeof(TBytes))
            *(TBytes*)(target + at) = *(TBytes*)(source + at);
        *(TBytes*)(target + lifting) = *(TBytes*)source;
    }
}
