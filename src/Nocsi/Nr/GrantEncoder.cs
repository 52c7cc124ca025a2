using System.Runtime.CompilerServices;
using Nocsi.Coding;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>One user's transmit chain: coding, scrambling, modulation, layers and DM-RS (TS 38.211, 6.3.1).</summary>
internal sealed class GrantEncoder
{
    private readonly PuschGrant grant;
    private readonly SlotRegion region;
    private readonly TransportFormat format;
    private readonly TransportEncoder encoder;
    private readonly byte[] scrambling, planes;
    private readonly int[] places;
    private readonly Complex32[] points;

    public GrantEncoder(PuschGrant grant, SlotRegion region)
    {
        (this.grant, this.region) = (grant, region);
        format = grant.Format();
        encoder = new TransportEncoder(format);
        scrambling = GoldSequence.Scrambling(grant.Rnti, grant.DataScramblingId, format);
        planes = new byte[format.CodedBits];
        places = Dmrs.DataPlaces(grant, region);
        points = [.. grant.Constellation.Points.ToArray().Select(point => (Complex32)point)];
    }

    public ReadOnlySpan<byte> CodedBits => planes;

    /// <summary>Writes the grant's elements of <c>[layer, symbol, subcarrier]</c>.</summary>
    public void Transmit(ReadOnlySpan<byte> transportBlock, int slot, Span<Complex32> grid)
    {
        encoder.Encode(transportBlock[..format.Bytes], planes);
        Bits.Xor(planes, scrambling);
        for (int layer = 0; layer < grant.Layers; layer++)
        {
            Span<Complex32> elements = grid.Slice(layer * region.Elements, region.Elements);
            Modulate(layer, elements);
            Dmrs.Write(grant, layer, slot, region, elements);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Modulate(int layer, Span<Complex32> elements)
    {
        int layers = grant.Layers, symbols = format.Symbols;
        for (int element = 0; element < places.Length; element++)
        {
            int label = 0;
            for (int at = element * layers + layer; at < planes.Length; at += symbols)
                label = 2 * label + planes[at];
            elements[places[element]] = points[label];
        }
    }
}
