using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>Where the kernel finds a row. Its edges are those to columns that other rows share.</summary>
internal unsafe struct CheckRow
{
    public nint Edges, Vectors, Lifting;

    /// <summary>For each edge, its bits' beliefs in the order of the checks, and where the new ones go.</summary>
    public sbyte** Sources, Targets;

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
        sbyte** sources = row.Sources;
        nint edges = row.Edges;
        bool isCore = row.IsCore;
        for (nint offset = 0; offset < row.Vectors * sizeof(TBytes); offset += sizeof(TBytes))
        {
            TBytes one = Input(sources[0] + offset, last, inputs), two = Input(sources[1] + offset, last + 1, inputs + 1);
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
                one = Input(sources[edge] + offset, last, inputs);
                two = Input(sources[edge + 1] + offset, last + 1, inputs + 1);
                parity ^= one ^ two;
                one = Displace(TBytes.Abs(one), ref least, ref second);
                two = Displace(TBytes.Abs(two), ref least, ref second);
                rest = isCore
                    ? RoughBoxPlus(rest, RoughBoxPlus(one, two, table, bias), table, bias)
                    : BoxPlus(rest, BoxPlus(one, two, table, bias), table, bias);
            }

            if (edge < edges)
            {
                one = Input(sources[edge] + offset, last++, inputs++);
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

    /// <summary>Turns the inputs into messages, and writes each edge's beliefs twice in a row, in the checks' order.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Scatter(in CheckRow row, Answers* answers)
    {
        sbyte** targets = row.Targets;
        nint edges = row.Edges, lifting = row.Lifting;

        // Backwards, so that the second copy overwrites what the last vector's spare lanes leave past the first.
        for (nint vector = row.Vectors - 1; vector >= 0; vector--)
        {
            Answers checks = answers[vector];
            TBytes* message = (TBytes*)row.Messages + vector * edges;
            nint offset = vector * sizeof(TBytes);
            for (nint edge = 0; edge < edges; edge++, message++)
            {
                TBytes input = *message, belief = checks.AddTo(input);
                sbyte* target = targets[edge] + offset;
                *message = belief - input;
                *(TBytes*)target = belief;
                *(TBytes*)(target + lifting) = belief;
            }

            if (!row.IsCore)
                *(TBytes*)(row.OwnBeliefs + offset) = checks.AddTo(*(TBytes*)(row.OwnChannel + offset));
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
