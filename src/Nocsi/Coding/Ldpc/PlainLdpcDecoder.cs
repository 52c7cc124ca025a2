namespace Nocsi.Coding;

/// <summary>The decoder, one check at a time. <see cref="VectorLdpcDecoder{TBytes}"/> gives the same numbers.</summary>
internal sealed class PlainLdpcDecoder(LdpcCode code) : LdpcDecoder(code)
{
    private readonly sbyte[] channel = new sbyte[code.Bits], beliefs = new sbyte[code.Bits];
    private readonly int[,] messages = new int[code.EdgesBefore(code.Rows), code.Lifting];

    public override Span<sbyte> Channel => channel;

    public override void Start()
    {
        channel.CopyTo(beliefs, 0);
        Array.Clear(messages);
    }

    public override void Update(int firstRow, int endRow)
    {
        for (int row = firstRow; row < endRow; row++)
        {
            for (int check = 0; check < Code.Lifting; check++)
                UpdateCheck(row, check);
        }
    }

    public override void CopyBeliefs(int column, Span<sbyte> destination) =>
        beliefs.AsSpan(column * Code.Lifting, Code.Lifting).CopyTo(destination);

    protected override bool CoreHolds()
    {
        for (int check = 0; check < LdpcCode.CoreRows * Code.Lifting; check++)
        {
            bool odd = false;
            foreach (LdpcEdge edge in Code.Row(check / Code.Lifting))
                odd ^= Belief(edge, check) < 0;
            if (odd)
                return false;
        }

        return true;
    }

    public override bool TryDecide(Span<byte> message)
    {
        for (int bit = 0; bit < 8 * message.Length; bit++)
            message[bit / 8] = (byte)(2 * message[bit / 8] + (beliefs[bit] < 0 ? 1 : 0));
        return !beliefs.AsSpan(0, 8 * message.Length).Contains((sbyte)0);
    }

    private static int BoxPlus(int left, int right) =>
        Math.Min(left, right) + Correction(left + right) - Correction(Math.Abs(left - right));

    private static int RoughBoxPlus(int left, int right) =>
        Math.Max(0, Math.Min(left, right) - Correction(Math.Abs(left - right)));

    private static int Correction(int steps) => ByteLlr.Correction[Math.Min(steps, ByteLlr.Correction.Length - 1)];

    private ref sbyte Belief(LdpcEdge edge, int check) =>
        ref beliefs[edge.Column * Code.Lifting + (check + edge.Shift) % Code.Lifting];

    private void UpdateCheck(int row, int check)
    {
        ReadOnlySpan<LdpcEdge> edges = Code.Row(row);
        int firstEdge = Code.EdgesBefore(row);
        Span<int> inputs = stackalloc int[edges.Length];
        bool odd = false;
        for (int edge = 0; edge < edges.Length; edge++)
        {
            // A later row's own parity has no other check, so its input is always the channel's.
            inputs[edge] = edges[edge].Column >= Code.MessageColumns + LdpcCode.CoreRows
                ? channel[edges[edge].Column * Code.Lifting + check]
                : sbyte.CreateSaturating(Belief(edges[edge], check) - messages[firstEdge + edge, check]);
            odd ^= inputs[edge] < 0;
        }

        (int least, int second, int rest) = row < LdpcCode.CoreRows
            ? Summarise(inputs, sbyte.MaxValue, RoughBoxPlus)
            : Summarise(inputs[..^1], inputs[^1], BoxPlus);
        for (int edge = 0; edge < edges.Length; edge++)
        {
            int size = Math.Abs(inputs[edge]);
            int answer = size == least ? BoxPlus(second, rest)
                : size == second ? BoxPlus(least, rest)
                : BoxPlus(least, BoxPlus(second, rest));
            sbyte belief = sbyte.CreateSaturating(inputs[edge] + (odd ^ (inputs[edge] < 0) ? -answer : answer));
            Belief(edges[edge], check) = belief;

            // Only what saturation let in is taken out again in the next iteration.
            messages[firstEdge + edge, check] = belief - inputs[edge];
        }
    }

    /// <summary>The two least magnitudes and all the others combined, in the vector code's order, which rounding shows.</summary>
    private static (int Least, int Second, int Others) Summarise(ReadOnlySpan<int> inputs, int own, Func<int, int, int> joinPair)
    {
        Span<int> sizes = [Math.Abs(inputs[0]), Math.Abs(inputs[1]), Math.Abs(own)];
        sizes.Sort();
        int rest = sizes[2];
        for (int edge = 2; edge < inputs.Length; edge += 2)
        {
            int one = Displace(sizes, inputs[edge]);
            rest = edge + 1 < inputs.Length
                ? joinPair(rest, joinPair(one, Displace(sizes, inputs[edge + 1])))
                : BoxPlus(rest, one);
        }

        return (sizes[0], sizes[1], Math.Min(rest, ByteLlr.MaxMessage));
    }

    private static int Displace(Span<int> sizes, int input)
    {
        sizes[2] = Math.Abs(input);
        sizes.Sort();
        return sizes[2];
    }
}
