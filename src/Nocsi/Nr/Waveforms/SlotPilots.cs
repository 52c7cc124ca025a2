using System.Buffers;
using System.Numerics;

namespace Nocsi.Nr;

/// <summary>The DM-RS of one layer in one slot.</summary>
/// <param name="Grant">The grant that it belongs to.</param>
/// <param name="FirstBin">The grant's first subcarrier, counted from the carrier's middle.</param>
/// <param name="Symbols">The symbols of the slot that have DM-RS.</param>
/// <param name="Values"><c>[one of those symbols, subcarrier of the grant]</c>: of size 1, or 0 between the pilots.</param>
internal sealed record LayerPilots(PuschGrant Grant, int FirstBin, int[] Symbols, Complex32[] Values)
{
    public int Subcarriers => PuschGrant.SubcarriersPerPrb * Grant.Prbs;

    public ReadOnlySpan<Complex32> Row(int index) => Values.AsSpan(index * Subcarriers, Subcarriers);
}

/// <summary>A slot with grants, and the pilots by which a waveform is synchronised to it.</summary>
/// <param name="Block">Its place in the input.</param>
/// <param name="Slot">Its number in the frame.</param>
/// <param name="Grants">At least one.</param>
internal sealed record SlotPilots(long Block, int Slot, IReadOnlyList<PuschGrant> Grants)
{
    // More would cost time and add little.
    private const int MaxLayers = 8;

    /// <summary>The first layers of the widest grants, on a carrier whose middle is this common subcarrier.</summary>
    public LayerPilots[] Layers(int middle) =>
    [
        .. Grants.SelectMany(grant => Enumerable.Range(0, grant.Layers).Select(layer => (Grant: grant, Layer: layer)))
            .OrderBy(each => each.Layer).ThenByDescending(each => each.Grant.Prbs).Take(MaxLayers)
            .Select(each => Pilots(each.Grant, each.Layer, middle)),
    ];

    private LayerPilots Pilots(PuschGrant grant, int layer, int middle)
    {
        int[] symbols = [.. Enumerable.Range(0, Numerology.Symbols).Where(symbol => (grant.DmrsMask >> symbol & 1) == 1)];
        int width = grant.EndSubcarrier - grant.FirstSubcarrier;
        var region = new SlotRegion(symbols[0], symbols[^1] + 1 - symbols[0], grant.FirstSubcarrier, width);
        Complex32[] elements = ArrayPool<Complex32>.Shared.Rent(region.Elements);
        Array.Clear(elements, 0, region.Elements);
        Dmrs.Write(grant, layer, Slot, region, elements);

        var values = new Complex32[symbols.Length * width];
        double scale = 1 / Math.Sqrt(grant.CdmGroupsWithoutData);
        for (int at = 0; at < values.Length; at++)
            values[at] = (Complex32)((Complex)elements[(symbols[at / width] - symbols[0]) * width + at % width] * scale);
        ArrayPool<Complex32>.Shared.Return(elements);
        return new LayerPilots(grant, grant.FirstSubcarrier - middle, symbols, values);
    }
}
