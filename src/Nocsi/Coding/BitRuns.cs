namespace Nocsi.Coding;

/// <summary>Bits that follow each other both in the planes of coded bits and in a codeword.</summary>
internal readonly record struct BitRun(int InPlanes, int InCodeword, int Length);

/// <summary>Rate matching and bit interleaving of one code block, as a few runs to copy in either direction.</summary>
internal struct BitRuns(TransportFormat format, (int First, int Count) symbols)
{
    private int position = format.Buffer.Start;
    private int plane, symbol;

    public BitRun Current { get; private set; }

    public readonly BitRuns GetEnumerator() => this;

    public bool MoveNext()
    {
        if (symbol == symbols.Count)
            (plane, symbol) = (plane + 1, 0);
        if (plane == format.BitsPerSymbol)
            return false;

        int length = Math.Min(symbols.Count - symbol, format.Buffer.RunFrom(position));
        Current = new BitRun(plane * format.Symbols + symbols.First + symbol, position, length);
        symbol += length;
        position = format.Buffer.Settle(position + length);
        return true;
    }
}
