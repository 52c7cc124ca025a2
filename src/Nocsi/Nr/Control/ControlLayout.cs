using Nocsi.Coding;

namespace Nocsi.Nr;

/// <summary>
/// Which data elements of a grant carry ACK, CSI and the transport block: how many by TS 38.212, 6.3.2.4, and where by 6.2.7.
/// An element holds one symbol of each layer.
/// </summary>
internal sealed class ControlLayout
{
    private const int MaxPuncturingBits = 2;

    private readonly PuschGrant grant;
    private readonly Use[] uses;

    // The first element of each OFDM symbol that has no DM-RS. Only those carry control information.
    private readonly List<int> symbolStarts = [];
    private readonly int width, firstAfterDmrs, codeBlockBits;

    // The transport block's symbols, as runs in a plane.
    private readonly List<(int First, int Count)> dataRuns = [];

    public ControlLayout(PuschGrant grant)
    {
        this.grant = grant;
        uses = new Use[grant.DataElements];
        width = PuschGrant.SubcarriersPerPrb * grant.Prbs;
        codeBlockBits = grant.Format(grant.DataElements).CodeBlockBits;
        int mask = grant.DmrsMask, besideDmrs = width - width * grant.CdmGroupsWithoutData / grant.CdmGroups;
        for (int symbol = grant.FirstSymbol, element = 0; symbol < grant.EndSymbol; symbol++)
        {
            bool hasDmrs = ((mask >> symbol) & 1) != 0;
            if (!hasDmrs)
                symbolStarts.Add(element);
            element += hasDmrs ? besideDmrs : width;
        }

        firstAfterDmrs = int.TrailingZeroCount(mask) - grant.FirstSymbol;
        Parts = Multiplex();
    }

    [Flags]
    private enum Use : byte
    {
        Free = 0,
        Taken = 1,
        Reserved = 2,
    }

    /// <summary>The kinds that have bits, in the order in which they are mapped. So one that punctures is the last.</summary>
    public ControlPart[] Parts { get; }

    /// <summary>How many elements the transport block is matched to, with those that are then punctured.</summary>
    public int DataElements { get; private set; }

    private int Symbols => grant.Layers * uses.Length;

    /// <summary>Copies the transport block's values out of the codeword's planes, into planes of its own.</summary>
    public void GatherData<T>(ReadOnlySpan<T> codeword, Span<T> data)
    {
        for (int plane = 0, at = 0; plane < codeword.Length; plane += Symbols)
        {
            foreach ((int first, int count) in dataRuns)
            {
                codeword.Slice(plane + first, count).CopyTo(data[at..]);
                at += count;
            }
        }
    }

    /// <summary>The reverse of <see cref="GatherData"/>.</summary>
    public void ScatterData<T>(ReadOnlySpan<T> data, Span<T> codeword)
    {
        for (int plane = 0, at = 0; plane < codeword.Length; plane += Symbols)
        {
            foreach ((int first, int count) in dataRuns)
            {
                data.Slice(at, count).CopyTo(codeword[(plane + first)..]);
                at += count;
            }
        }
    }

    // The standard's factors are short decimals, and their products must not round up past a whole number.
    private static decimal Exact(double factor) => (decimal)(float)factor;

    private ControlPart[] Multiplex()
    {
        int ackRoom = Room(firstAfterDmrs), room = Room(0);
        bool punctures = grant.AckBits <= MaxPuncturingBits;

        // Steps 1 and 2: up to two bits of ACK only have elements reserved, as if they were two.
        int ackCount = Count(grant.AckBits, grant.BetaAck, ackRoom);
        int heldCount = punctures ? Count(MaxPuncturingBits, grant.BetaAck, ackRoom) : ackCount;
        int[] held = Spread(heldCount, firstAfterDmrs, use => true, punctures ? Use.Reserved : Use.Taken);

        // Step 3: CSI part 1 keeps off the reserved elements, and part 2 does not.
        int[] csi1 = Spread(Count(grant.Csi1Bits, grant.BetaCsi1, room - heldCount), 0, use => use == Use.Free, Use.Taken);
        int csi2Count = Count(grant.Csi2Bits, grant.BetaCsi2, room - (punctures ? 0 : ackCount) - csi1.Length);
        int[] csi2 = Spread(csi2Count, 0, use => (use & Use.Taken) == 0, Use.Taken);

        // Steps 4 and 5.
        FindDataRuns();
        int[] ack = punctures ? Spread(ackCount, firstAfterDmrs, use => (use & Use.Reserved) != 0, Use.Taken) : held;
        ControlPart?[] parts =
            [Part(ControlKind.Csi1, csi1), Part(ControlKind.Csi2, csi2), Part(ControlKind.Ack, ack, punctures)];
        return [.. parts.OfType<ControlPart>()];
    }

    private int Room(int firstSymbol) => (int)Math.Ceiling(Exact(grant.Alpha) * width * (symbolStarts.Count - firstSymbol));

    /// <summary><c>Q'</c>.</summary>
    private int Count(int bits, double beta, int room)
    {
        decimal wanted = (bits + ControlCode.CrcBits(bits)) * Exact(beta) * width * symbolStarts.Count / codeBlockBits;
        return (int)Math.Min(Math.Ceiling(wanted), Math.Max(0, room));
    }

    /// <summary>Marks all the open elements of one symbol after another, and spreads the last ones evenly over theirs.</summary>
    private int[] Spread(int count, int firstSymbol, Func<Use, bool> isOpen, Use mark)
    {
        var chosen = new int[count];
        Span<int> open = stackalloc int[width];
        for (int symbol = firstSymbol, done = 0; done < count; symbol++)
        {
            int available = 0;
            for (int element = symbolStarts[symbol]; element < symbolStarts[symbol] + width; element++)
            {
                if (isOpen(uses[element]))
                    open[available++] = element;
            }

            for (int j = 0, taken = Math.Min(available, count - done); j < taken; j++)
                uses[chosen[done++] = open[j * (available / taken)]] |= mark;
        }

        return chosen;
    }

    private void FindDataRuns()
    {
        for (int element = 0, first = 0; element <= uses.Length; element++)
        {
            if (element < uses.Length && (uses[element] & Use.Taken) == 0)
                continue;
            if (element > first)
                dataRuns.Add((grant.Layers * first, grant.Layers * (element - first)));
            DataElements += element - first;
            first = element + 1;
        }
    }

    private ControlPart? Part(ControlKind kind, int[] elements, bool punctures = false)
    {
        int layers = grant.Layers, order = grant.Scheme.BitsPerSymbol, symbols = Symbols;
        var places = new int[elements.Length * layers * order];
        for (int index = 0; index < places.Length; index++)
        {
            (int symbol, int bit) = Math.DivRem(index, order);
            places[index] = bit * symbols + elements[symbol / layers] * layers + symbol % layers;
        }

        Range message = grant.BitsOf(kind);
        int bits = message.End.Value - message.Start.Value;
        return bits == 0 ? null : new(kind, message, places, ControlCode.Create(bits, places.Length, order), punctures);
    }
}
