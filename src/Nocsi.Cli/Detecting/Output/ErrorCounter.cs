using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Errors in the data slots. A block is one user's.</summary>
internal readonly record struct ErrorCounts(
    long Symbols, long SymbolErrors, long Bits, long BitErrors, long Blocks, long BlockErrors);

/// <summary>Compares decisions with the symbols sent, which are streamed beside the samples.</summary>
/// <param name="sent">Items <c>[user, slot]</c> or <c>[user, data slot]</c>.</param>
/// <param name="constellation">The points that were sent.</param>
/// <param name="shape">The sizes of the blocks.</param>
/// <param name="isRequired">Whether the user asked for the comparison, so that symbols which do not fit are an error.</param>
internal sealed class ErrorCounter(ArrayReader sent, Constellation constellation, BlockShape shape, bool isRequired)
{
    // A symbol this close to a point, as a share of the distance between points, is that point.
    private readonly double tolerance = 0.1 * LeastDistance(constellation.Points.ToArray());
    private Complex[] buffer = [];
    private int[] scratch = [];
    private int lastLength;
    private ErrorCounts counts;

    /// <summary>Set where the errors are those of the phase steps.</summary>
    public PhaseSteps? Steps { get; init; }

    /// <summary>Why the comparison was given up, if it was.</summary>
    public string? Problem { get; private set; }

    public ErrorCounts? Counts => Problem is null && counts.Symbols > 0 ? counts : null;

    /// <summary>The symbols sent in the last batch, or none if they ran out.</summary>
    public ReadOnlySpan<Complex> LastSent => buffer.AsSpan(0, lastLength);

    public static ArrayReader Open(StoredArray array, IBlockSource source)
    {
        (long? blocks, int users, _, int slots, int dataSlots) = source.Shape;
        WantedAxis[] Axes(int length) =>
        [
            new(AxisOrder.Block, blocks, Optional: blocks == 1),
            new("user", users, Optional: users == 1),
            new(AxisOrder.Slot, length),
        ];

        foreach (WantedAxis[] axes in new[] { Axes(slots), Axes(dataSlots) })
        {
            if (array.OrdersLike(source.Order, axes).FirstOrDefault() is { } order)
                return array.Open(order, axes);
        }

        return array.Open(Axes(slots));
    }

    public void Add(DetectedBatch batch) =>
        Add(batch.Result.Indices, batch.Result.Blocks, batch.Part?.HeaderSlots[0] ?? 0, batch.Result.Symbols);

    /// <summary>
    /// Adds decisions <c>[block, user, slot]</c>. A frame's header has its own constellation, and is not counted. Phase
    /// steps need the values of the pilots, in the same shape.
    /// </summary>
    public void Add(ReadOnlySpan<int> indices, int blocks, int header = 0, ReadOnlySpan<Complex> pilots = default)
    {
        (int rows, int length, int width) = (blocks * shape.Users, blocks * sent.ItemLength, sent.ItemLength / shape.Users);
        buffer = buffer.Length < length ? new Complex[length] : buffer;
        lastLength = sent.Read(buffer.AsSpan(0, length)) < blocks ? 0 : length;
        if (lastLength == 0)
            GiveUp($"has {sent.Count} blocks, but the input has more. Give the symbols of every block.");
        for (int row = 0, slots = indices.Length / rows; row < rows && Problem is null; row++)
        {
            ReadOnlySpan<int> decided = indices.Slice(row * slots, slots);
            ReadOnlySpan<int> truth = IndicesSent(decided, buffer.AsSpan(row * width, width), header);
            if (Steps is null)
            {
                Compare(decided, truth);
                continue;
            }

            Span<int> decidedSteps = Scratch(1, slots), sentSteps = Scratch(2, slots);
            Steps.Label(pilots.Slice(row * slots, slots), decided, decidedSteps);
            Steps.Label(pilots.Slice(row * slots, slots), truth, sentSteps);
            Compare(decidedSteps, sentSteps);
        }
    }

    private static double LeastDistance(Complex[] points) =>
        points.SelectMany((point, index) => points.Take(index).Select(other => (point - other).Magnitude)).Min();

    /// <summary>One of three rows.</summary>
    private Span<int> Scratch(int row, int slots)
    {
        scratch = scratch.Length < 3 * slots ? new int[3 * slots] : scratch;
        return scratch.AsSpan(row * slots, slots);
    }

    /// <summary>By slot, with -1 in those that are not counted.</summary>
    private Span<int> IndicesSent(ReadOnlySpan<int> decided, ReadOnlySpan<Complex> symbols, int header)
    {
        Span<int> truth = Scratch(0, decided.Length);
        for (int slot = 0, data = 0; slot < decided.Length; slot++)
        {
            bool isCounted = decided[slot] >= 0 && data++ >= header;
            truth[slot] = isCounted ? IndexOf(symbols[symbols.Length == shape.Slots ? slot : data - 1]) : -1;
        }

        return truth;
    }

    private void Compare(ReadOnlySpan<int> decided, ReadOnlySpan<int> truth)
    {
        int data = 0, wrong = 0, wrongBits = 0, bitsPerSymbol = constellation.BitsPerSymbol;
        for (int slot = 0; slot < decided.Length; slot++)
        {
            if (truth[slot] < 0)
                continue;
            int difference = decided[slot] ^ truth[slot];
            (data, wrong, wrongBits) = (data + 1, wrong + Math.Sign(difference), wrongBits + int.PopCount(difference));
        }

        counts = new ErrorCounts(
            counts.Symbols + data, counts.SymbolErrors + wrong, counts.Bits + data * bitsPerSymbol, counts.BitErrors + wrongBits,
            counts.Blocks + 1, counts.BlockErrors + Math.Sign(wrong));
    }

    /// <summary>Indices, bits or points of another scale would give error rates that mean nothing.</summary>
    private int IndexOf(Complex symbol)
    {
        int index = Complex.IsFinite(symbol) ? constellation.Nearest(symbol) : 0;
        Complex error = (symbol - constellation.Points[index]) / tolerance;
        if (!(error.Real * error.Real + error.Imaginary * error.Imaginary <= 1))
        {
            GiveUp($"holds {symbol.Real:G4}{symbol.Imaginary:+0.####;-0.####}j, which is no point of {constellation}. " +
                   "Give the symbols as complex points, and check --modulation and the pilot slots.");
        }

        return index;
    }

    private void GiveUp(string problem)
    {
        Problem ??= $"{sent.Array.Subject} {problem}";
        if (isRequired)
            throw new InvalidInputException(Problem);
    }
}
