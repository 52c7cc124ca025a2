using Nocsi.Coding;
using Nocsi.Grids;

namespace Nocsi.Nr;

/// <summary>How much of a receiver's work is kept for each row.</summary>
internal enum RowDetail
{
    None,
    Llr,

    /// <summary>The LLRs, the equalised symbols and the channel.</summary>
    All,
}

/// <summary>One transmission on its way through a receiver, and what was found. It serves one row after another.</summary>
internal sealed class RowOutcome
{
    private readonly bool[] trusted = new bool[3];
    private byte[] bytes = [];
    private sbyte[] control = [];
    private float[] llr = [];
    private Complex32[] equalized = [], channel = [];
    private int size, antennas;

    public ScheduledRow Row { get; private set; }

    public PuschGrant Grant => Row.Grant;

    public bool CrcOk { get; set; }

    /// <summary>Whether an earlier round had delivered the block.</summary>
    public bool AlreadyPassed { get; set; }

    public bool DmrsFound { get; set; }

    /// <summary>Whether the DM-RS was not found, but a signal that no other row explains lies in its place.</summary>
    public bool HasOtherSignal { get; set; }

    /// <summary>The layers' reports as one: their mean, with the SNRs averaged as powers.</summary>
    public GridReport Report { get; set; }

    /// <summary>The damaged parts of the grid around it.</summary>
    public IReadOnlyList<SetAside> SetAside { get; set; } = [];

    /// <summary>What was taken out before the grid was made.</summary>
    public SlotOffset Removed { get; set; }

    /// <summary>Empty where the row has no code.</summary>
    public Span<byte> TransportBlock => bytes.AsSpan(0, size);

    /// <summary>The bits of ACK, CSI part 1 and CSI part 2, one after another, and -1 where they cannot be decoded.</summary>
    public Span<sbyte> ControlBits => control.AsSpan(0, Grant.ControlBits);

    /// <summary>By <see cref="ControlKind"/>.</summary>
    public Span<bool> Trusted => trusted;

    public void Begin(ScheduledRow row, int receiveAntennas, RowDetail detail)
    {
        Row = row;
        antennas = receiveAntennas;
        size = row.HasCode ? Grant.Size / 8 : 0;
        CrcOk = AlreadyPassed = DmrsFound = false;
        Trusted.Clear();
        Scratch.Reserve(ref bytes, size);
        Scratch.Reserve(ref control, Grant.ControlBits).Fill(-1);
        if (detail != RowDetail.None)
            Scratch.Reserve(ref llr, Grant.Layers * Grant.DataElements * Grant.Scheme.BitsPerSymbol);
        if (detail != RowDetail.All)
            return;
        Scratch.Reserve(ref equalized, Grant.Layers * Grant.DataElements);
        Scratch.Reserve(ref channel, checked(Grant.Layers * antennas * Grant.Region.Elements));
    }

    /// <summary><c>[bit of a symbol, data element]</c>: the receiver's last <c>ln P(1)/P(0)</c> of the scrambled bits.</summary>
    public Span<float> Llr(int layer) => Part(llr, layer, Grant.DataElements * Grant.Scheme.BitsPerSymbol);

    /// <summary><c>[data element]</c>.</summary>
    public Span<Complex32> Equalized(int layer) => Part(equalized, layer, Grant.DataElements);

    /// <summary><c>[antenna, symbol, subcarrier]</c>, within the grant's own rectangle.</summary>
    public Span<Complex32> Channel(int layer) => Part(channel, layer, antennas * Grant.Region.Elements);

    private static Span<T> Part<T>(T[] layers, int layer, int length) => layers.AsSpan(layer * length, length);
}
