using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>
/// The picture of <c>decode --plot</c>: the equalised symbols of each modulation, one transmission's channel, and SNR and CRC
/// over time. It needs results with details.
/// </summary>
internal sealed class DecodePlot
{
    private const int MaxSymbols = 3000;

    private readonly string path;
    private readonly SortedDictionary<(int Bits, string Name), Clouds> clouds = [];
    private readonly Timeline timeline = new();
    private (ChannelView View, bool Failed)? channel;

    public DecodePlot(string path)
    {
        Figure.CheckPath(path);
        this.path = path;
    }

    public void Add(PuschResult batch, SlotShape shape)
    {
        for (int row = 0; row < batch.Rows; row++)
        {
            PuschTransmission transmission = batch.Transmission(row);
            bool passed = batch.CrcOk[row], heard = batch.DmrsFound[row];
            timeline.Add(transmission.Block, passed, heard ? batch.SnrDb[row] : null);
            if (!heard)
                continue;

            AddSymbols(transmission.Grant.Constellation, passed, Row(batch.Equalized, batch, row));

            // The first loss says more than any success.
            if (channel is null || (!passed && !channel.Value.Failed))
                channel = ViewOf(Row(batch.Channel, batch, row), transmission, shape) is { } view ? (view, !passed) : channel;
        }
    }

    public void Save()
    {
        int panels = clouds.Count + (channel is null ? 0 : 2) + 2;
        using var figure = new Figure(columns: panels > 6 ? 4 : 3, panelWidth: 460, panelHeight: 440);
        foreach (((_, string name), Clouds cloud) in clouds)
        {
            figure.AddSymbols(
                $"Equalised symbols, {name}", cloud.Points, (cloud.Failed.Items, LinkPanels.Red),
                (cloud.Passed.Items, LinkPanels.Blue));
        }

        if (channel is { } shown)
            figure.AddChannel("", shown.View);
        timeline.AddPanels(figure);
        figure.Save(path);
    }

    private static ReadOnlySpan<Complex32> Row(ReadOnlySpan<Complex32> values, PuschResult batch, int row) =>
        values.Slice(values.Length / batch.Rows * row, values.Length / batch.Rows);

    /// <summary>The first layer at the first DM-RS symbol. Outside the grant the estimate is 0.</summary>
    private static ChannelView? ViewOf(ReadOnlySpan<Complex32> gains, PuschTransmission transmission, SlotShape shape)
    {
        Complex32[] layer = gains[..shape.Length].ToArray();
        int symbol = transmission.Grant.DmrsSymbols[0];
        Complex Gain(int antenna, int subcarrier) => layer[(antenna * shape.Symbols + symbol) * shape.Subcarriers + subcarrier];

        int[] subcarriers =
        [
            .. Enumerable.Range(0, shape.Subcarriers)
                .Where(subcarrier => Enumerable.Range(0, shape.Antennas).Any(antenna => Gain(antenna, subcarrier) != 0)),
        ];
        return subcarriers.Length == 0 ? null : ChannelView.OverSubcarriers(
            $"block {transmission.Block}, RNTI {transmission.Grant.Rnti}", subcarriers, shape.Antennas,
            antenna => [.. subcarriers.Select(subcarrier => Gain(antenna, subcarrier))]);
    }

    private void AddSymbols(Constellation points, bool passed, ReadOnlySpan<Complex32> symbols)
    {
        if (!clouds.TryGetValue((points.BitsPerSymbol, points.Name), out Clouds? cloud))
            clouds[(points.BitsPerSymbol, points.Name)] = cloud = new Clouds(points, new(MaxSymbols), new(MaxSymbols));
        foreach (Complex symbol in symbols)
        {
            // Rows are padded with zeros.
            if (symbol != 0)
                (passed ? cloud.Passed : cloud.Failed).Add(symbol);
        }
    }

    private sealed record Clouds(Constellation Points, Reservoir<Complex> Passed, Reservoir<Complex> Failed);
}
