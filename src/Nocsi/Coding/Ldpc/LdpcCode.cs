using System.Numerics;

namespace Nocsi.Coding;

/// <summary>An edge of a base graph. Check <c>i</c> of its row takes bit <c>(i + Shift) mod Z</c> of its column.</summary>
internal readonly record struct LdpcEdge(int Column, int Shift);

/// <summary>
/// An LDPC code of TS 38.212, 5.3.2: base graph 1 or 2, lifted so that each column is <c>Z</c> bits and each row <c>Z</c> checks.
/// The message's columns come first. Each row adds a column of parity.
/// </summary>
internal sealed class LdpcCode
{
    /// <summary>The dense first rows, which cover the whole message. Each later row has a parity column to itself.</summary>
    public const int CoreRows = 4;

    /// <summary>The first columns of the message, which are never sent.</summary>
    public const int PuncturedColumns = 2;

    public const int MaxDegree = 19;
    public const int MaxLifting = 384;

    private static readonly LdpcCode?[] Made = new LdpcCode[2 * (MaxLifting + 1)];

    private readonly LdpcEdge[] edges;
    private readonly int[] rowStarts;

    public LdpcCode(int graph, int lifting)
    {
        (Graph, Lifting) = (graph, lifting);
        (MessageColumns, Rows) = graph == 1 ? (22, 46) : (10, 42);
        ReadOnlySpan<short> table = graph == 1 ? BaseGraphTables.First : BaseGraphTables.Second;
        int set = OddFactor(lifting) / 2;
        edges = new LdpcEdge[table.Length / BaseGraphTables.NumbersPerEdge];
        rowStarts = new int[Rows + 1];
        for (int edge = 0; edge < edges.Length; edge++)
        {
            ReadOnlySpan<short> numbers = table[(edge * BaseGraphTables.NumbersPerEdge)..];
            edges[edge] = new LdpcEdge(numbers[1], numbers[2 + set] % lifting);
            rowStarts[numbers[0] + 1] = edge + 1;
        }
    }

    /// <summary>The 51 values of <c>Z</c>, rising: an odd number up to 15 times a power of two.</summary>
    public static int[] Liftings { get; } = [.. Enumerable.Range(2, MaxLifting - 1).Where(size => OddFactor(size) <= 15)];

    public int Graph { get; }

    /// <summary><c>Z</c>.</summary>
    public int Lifting { get; }

    public int MessageColumns { get; }

    public int Rows { get; }

    public int Columns => MessageColumns + Rows;

    public int MessageBits => MessageColumns * Lifting;

    /// <summary>The length of a codeword, with its punctured columns.</summary>
    public int Bits => Columns * Lifting;

    /// <summary>The code with the least lifting that is at least this. It is the same object each time.</summary>
    public static LdpcCode Smallest(int graph, int least)
    {
        int lifting = Liftings[Liftings.IndexOfAnyInRange(least, MaxLifting)];
        ref LdpcCode? made = ref Made[2 * lifting + graph - 1];
        if (made is null)
            Interlocked.CompareExchange(ref made, new LdpcCode(graph, lifting), null);
        return made;
    }

    /// <summary>How many edges the rows before this one have.</summary>
    public int EdgesBefore(int row) => rowStarts[row];

    /// <summary>A row's edges, by rising column.</summary>
    public ReadOnlySpan<LdpcEdge> Row(int row) => edges.AsSpan(rowStarts[row], rowStarts[row + 1] - rowStarts[row]);

    private static int OddFactor(int number) => number >> BitOperations.TrailingZeroCount(number);
}
