namespace Nocsi.Nr;

/// <summary>The most that any of some grants has of each thing, which sets the size of grids and of a result's rows.</summary>
internal readonly record struct GrantExtents(
    int EndPrb, int EndSymbol, int Bytes, int AckBits, int Csi1Bits, int Csi2Bits, int Layers, int DataElements,
    int BitsPerSymbol)
{
    public int BitsOf(ControlKind kind) =>
        kind switch { ControlKind.Ack => AckBits, ControlKind.Csi1 => Csi1Bits, _ => Csi2Bits };

    public GrantExtents With(PuschGrant grant) => new(
        Math.Max(EndPrb, grant.FirstPrb + grant.Prbs), Math.Max(EndSymbol, grant.EndSymbol), Math.Max(Bytes, grant.Size / 8),
        Math.Max(AckBits, grant.AckBits), Math.Max(Csi1Bits, grant.Csi1Bits), Math.Max(Csi2Bits, grant.Csi2Bits),
        Math.Max(Layers, grant.Layers), Math.Max(DataElements, grant.DataElements),
        Math.Max(BitsPerSymbol, grant.Scheme.BitsPerSymbol));
}
