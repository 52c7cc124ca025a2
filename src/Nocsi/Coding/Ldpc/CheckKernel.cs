using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>Where the kernel finds a row. Its edges are those to columns that other rows share.</summary>
internal unsafe struct CheckRow
{
    /// <summary>The length of a row of <see cref="Sources"/>: the largest degree, in whole vectors of any width.</summary>
    public const int PaddedEdges = (LdpcCode.MaxDegree + 15) & -16;

    public nint Edges, Vectors, Lifting;

    public sbyte* Beliefs;

    /// <summary>
    /// Places in <see cref="Beliefs"/>: where each edge's column starts, and as <c>[vector, edge]</c> the bits of these checks.
    /// </summary>
    public int* Columns, Sources;

    /// <summary>The channel's word on the row's own parity column, and where its beliefs go. Null in a core row.</summary>
    public sbyte* OwnChannel, OwnBeliefs;

    /// <summary>The checks' last messages, and where the new ones go, as <c>[vector, edge]</c>. They may be the same.</summary>
    public void* LastMessages, Messages;

    public readonly bool IsCore => OwnChannel is null;
}

/// <summary>Updates the checks of one row, a check in each lane. All inputs are read before any belief is written.</summary>
internal static unsafe class CheckKernel<TBytes>
    where TBytes : unmanaged, IByteSimd<TBytes>
{
    /// <summary>Finds each vector's answers, and leaves each bit's input to its check in the place of the new message.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Gather(in CheckRow row, Answers* answers)
    {
        TBytes table = TBytes.Repeat(Vector128.Create(ByteLlr.Correction)), bias = TBytes.Splat(ByteLookup.Bias);
        TBytes most = TBytes.Splat(ByteLlr.MaxMessage), certain = TBytes.Splat((byte)sbyte.MaxValue);
        TBytes* last = (TBytes*)row.LastMessages, inputs = (TBytes*)row.Messages;
        sbyte* beliefs = row.Beliefs;
        int* sources = row.Sources;
        nint edges = row.Edges;
        bool isCore = row.IsCore;
        for (nint offset = 0; offset < row.Vectors * sizeof(TBytes); offset += sizeof(TBytes), sources += CheckRow.PaddedEdges)
        {
            TBytes one = Input(beliefs + sources[0], last, inputs), two = Input(beliefs + sources[1], last + 1, inputs + 1);
            TBytes own = isCore ? certain : *(TBytes*)(row.OwnChannel + offset);
            TBytes parity = one ^ two ^ own, least = TBytes.Abs(one), second = TBytes.Abs(two);
            Sort(ref least, ref second);
            TBytes rest = Displace(TBytes.Abs(own), ref least, ref second);
            last += 2;
            inputs += 2;

            // Edges join the rest in pairs, since each step waits for the one before it.
            nint edge = 2;
            for (; edge + 1 < edges; edge += 2, last += 2, inputs += 2)
            {
                one = Input(beliefs + sources[edge], last, inputs);
                two = Input(beliefs + sources[edge + 1], last + 1, inputs + 1);
                parity ^= one ^ two;
                one = Displace(TBytes.Abs(one), ref least, ref second);
                two = Displace(TBytes.Abs(two), ref least, ref second);
                rest = isCore
                    ? RoughBoxPlus(rest, RoughBoxPlus(one, two, table, bias), table, bias)
                    : BoxPlus(rest, BoxPlus(one, two, table, bias), table, bias);
            }

            if (edge < edges)
            {
                one = Input(beliefs + sources[edge], last++, inputs++);
                parity ^= one;
                rest = BoxPlus(rest, Displace(TBytes.Abs(one), ref least, ref second), table, bias);
            }

            rest = TBytes.Min(rest, most);
            TBytes toLeast = BoxPlus(second, rest, table, bias);
            answers->Least = least;
            answers->Second = second;
            answers->ToLeast = TBytes.NegateBy(toLeast, parity);
            answers->ToSecond = TBytes.NegateBy(BoxPlus(least, rest, table, bias), parity);
            answers->ToOthers = TBytes.NegateBy(BoxPlus(least, toLeast, table, bias), parity);
            answers++;
        }
    }

    /// <summary>Turns the inputs into messages, and writes each edge's beliefs in the checks' order.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Scatter(in CheckRow row, Answers* answers)
    {
        int* columns = row.Columns;
        nint edges = row.Edges, lifting = row.Lifting;
        for (nint vector = 0; vector < row.Vectors; vector++)
        {
            Answers checks = answers[vector];
            TBytes* message = (TBytes*)row.Messages + vector * edges;
            nint offset = vector * sizeof(TBytes);
            sbyte* beliefs = row.Beliefs + offset;
            for (nint edge = 0; edge < edges; edge++, message++)
            {
                TBytes input = *message, belief = checks.AddTo(input);
                *message = belief - input;
                *(TBytes*)(beliefs + columns[edge]) = belief;
            }

            if (!row.IsCore)
                *(TBytes*)(row.OwnBeliefs + offset) = checks.AddTo(*(TBytes*)(row.OwnChannel + offset));
        }

        // The repeat of the first vector overwrites the spare lanes of the last.
        for (nint edge = 0; edge < edges; edge++)
        {
            sbyte* first = row.Beliefs + columns[edge];
            *(TBytes*)(first + lifting) = *(TBytes*)first;
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TBytes Input(sbyte* beliefs, TBytes* lastMessage, TBytes* kept) =>
        *kept = TBytes.SubtractSigned(*(TBytes*)beliefs, *lastMessage);

    [MethodImpl(Jit.Inline)]
    private static void Sort(ref TBytes low, ref TBytes high) => (low, high) = (TBytes.Min(low, high), TBytes.Max(low, high));

    /// <summary>Keeps the two least of three magnitudes, and returns the greatest.</summary>
    [MethodImpl(Jit.Inline)]
    private static TBytes Displace(TBytes size, ref TBytes least, ref TBytes second)
    {
        Sort(ref least, ref size);
        Sort(ref second, ref size);
        return size;
    }

    // Magnitudes are at most 128, so the bias cannot overflow.
    [MethodImpl(Jit.Inline)]
    private static TBytes BoxPlus(TBytes left, TBytes right, TBytes table, TBytes bias)
    {
        TBytes low = TBytes.Min(left, right), high = TBytes.Max(left, right) + bias;
        return low + TBytes.Lookup(table, TBytes.AddUnsigned(high, low)) - TBytes.Lookup(table, high - low);
    }

    /// <summary>
    /// Leaves out the term in <c>a + b</c>. It counts only if both are small, and then a dense row has next to nothing to say.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static TBytes RoughBoxPlus(TBytes left, TBytes right, TBytes table, TBytes bias)
    {
        TBytes low = TBytes.Min(left, right);
        return TBytes.SubtractUnsigned(low, TBytes.Lookup(table, TBytes.Max(left, right) + bias - low));
    }

    /// <summary>The two least magnitudes of a check's inputs, and what it sends back to an input that is positive.</summary>
    internal struct Answers
    {
        public TBytes Least, Second, ToLeast, ToSecond, ToOthers;

        [MethodImpl(Jit.Inline)]
        public readonly TBytes AddTo(TBytes input)
        {
            TBytes size = TBytes.Abs(input);
            TBytes answer = TBytes.SelectEqual(size, Least, ToLeast, TBytes.SelectEqual(size, Second, ToSecond, ToOthers));
            return TBytes.AddSigned(input, TBytes.NegateBy(answer, input));
        }
    }
}
