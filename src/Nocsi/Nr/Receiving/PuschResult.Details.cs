using Nocsi.Nr;

namespace Nocsi;

// The details are large, so each is only padded and laid out when it is first read.
public sealed partial class PuschResult
{
    private Complex32[]? channel, equalized;
    private float[]? llr;

    private delegate void LayerWriter<T>(RowOutcome row, int layer, Span<T> values);

    /// <summary>The length of the details' axis of layers: the most of any grant.</summary>
    public int Layers => Extents.Layers;

    /// <summary>The length of the details' axis of data elements, which are in the order in which they are filled.</summary>
    public int DataElements => Extents.DataElements;

    /// <summary>The length of the LLRs' axis of bits.</summary>
    public int BitsPerSymbol => Extents.BitsPerSymbol;

    /// <summary>
    /// <c>[row, layer, antenna, symbol, subcarrier]</c> over the whole grid, and 0 outside the grant. Like the other details, it
    /// is empty unless the receiver was asked for them.
    /// </summary>
    public ReadOnlySpan<Complex32> Channel => channel ??= ByLayer<Complex32>(Settings.SlotLength, (row, layer, values) =>
        row.Grant.Region.Copy(row.Channel(layer), row.Grant.Region, values, Settings.Grid.Region));

    /// <summary><c>[row, layer, data element]</c>, padded with 0: the symbols, unbiased, and after any despreading.</summary>
    public ReadOnlySpan<Complex32> Equalized =>
        equalized ??= ByLayer<Complex32>(DataElements, (row, layer, values) => row.Equalized(layer).CopyTo(values));

    /// <summary>
    /// <c>[row, layer, data element, bit]</c>, padded with 0: this round's last <c>ln P(1)/P(0)</c> of the scrambled bits.
    /// </summary>
    public ReadOnlySpan<float> Llr => llr ??= ByLayer<float>(DataElements * BitsPerSymbol, (row, layer, values) =>
    {
        ReadOnlySpan<float> planes = row.Llr(layer);
        for (int at = 0, elements = row.Grant.DataElements; at < planes.Length; at++)
            values[at % elements * BitsPerSymbol + at / elements] = planes[at];
    });

    private T[] ByLayer<T>(int length, LayerWriter<T> write)
    {
        if (Settings.Detail != RowDetail.All)
            return [];
        var values = new T[Length((double)Layers * length)];
        for (int row = 0; row < Rows; row++)
        {
            for (int layer = 0; layer < outcomes[row].Grant.Layers; layer++)
                write(outcomes[row], layer, values.AsSpan((row * Layers + layer) * length, length));
        }

        return values;
    }
}
