using Nocsi.Grids;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Writes the result of <c>detect --grid</c>.</summary>
internal sealed class GridFile(string path, bool soft) : IDisposable
{
    private readonly ArrayWriter writer = Path.GetExtension(path).Equals(".csv", StringComparison.OrdinalIgnoreCase)
        ? throw new InvalidInputException($"A grid's result is no table, so '{path}' cannot hold it. End it in .npz or .mat.")
        : ArrayWriter.Create(path);

    private readonly List<Action<GridResult>> appenders = [];

    private delegate ReadOnlySpan<T> Values<T>(GridResult batch);

    public bool HoldsOnlySymbols => writer.HoldsOneArray;

    public void Begin(BlockShape shape, Constellation constellation, string detector)
    {
        if (shape.Blocks is { } blocks)
            writer.Expect(blocks);
        OutputAxis[] user = shape.Users > 1 ? [("user", shape.Users)] : [];
        OutputAxis[] grid = [(AxisOrder.Symbol, shape.Grid!.Value.Symbols), (AxisOrder.Subcarrier, shape.Grid.Value.Subcarriers)];
        Add("symbols", batch => batch.Symbols, [.. user, .. grid]);
        if (writer.HoldsOneArray)
            return;

        OutputAxis[] bits = [.. user, ("data_element", shape.DataSlots), ("bit", constellation.BitsPerSymbol)];
        Add("indices", batch => batch.Indices, [.. user, .. grid]);
        Add("bits", batch => Padded(batch.Bits, batch, shape.DataSlots, (sbyte)-1), bits);
        if (soft)
            Add("llr", batch => Padded(batch.Llr, batch, shape.DataSlots, 0), bits);
        Add("channel", batch => batch.Channel, [.. user, (AxisOrder.Antenna, shape.Antennas), .. grid]);
        Add("noise_variance", batch => batch.NoiseVariance, []);
        Add<bool>("proven", batch => new bool[batch.Blocks], []);
        AddReported("snr_db", report => report.SnrDb, user);
        AddReported("delay", report => report.Delay, user);
        AddReported("frequency_offset", report => report.FrequencyOffset, user);
        writer.AddScalar("format_version", ResultFile.FormatVersion);
        writer.AddWhole("constellation", constellation.Points, ("point", constellation.Points.Length));
        writer.AddText("modulation", constellation.Name);
        writer.AddText("detector", detector);
    }

    public void Append(GridResult batch) => appenders.ForEach(append => append(batch));

    public void Commit() => writer.Commit();

    public void Dispose() => writer.Dispose();

    /// <summary>A batch may have fewer data elements than the file.</summary>
    private static ReadOnlySpan<T> Padded<T>(ReadOnlySpan<T> values, GridResult batch, int dataElements, T padding)
    {
        if (batch.DataElements == dataElements)
            return values;
        (int own, int full) = (batch.DataElements * batch.BitsPerSymbol, dataElements * batch.BitsPerSymbol);
        T[] padded = [.. Enumerable.Repeat(padding, batch.Blocks * batch.Users * full)];
        for (int row = 0; row < batch.Blocks * batch.Users; row++)
            values.Slice(row * own, own).CopyTo(padded.AsSpan(row * full));
        return padded;
    }

    private void AddReported(string name, Func<GridReport, double> value, OutputAxis[] user) =>
        Add<double>(name, batch => batch.Reports.ToArray().Select(value).ToArray(), user);

    private void Add<T>(string name, Values<T> values, OutputAxis[] axes)
        where T : unmanaged
    {
        OutputArray<T> array = writer.AddPerBlock<T>(name, axes);
        appenders.Add(batch => array.Append(values(batch)));
    }
}
