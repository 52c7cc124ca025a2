using System.Numerics;
using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Cli;

/// <summary>
/// A batch once it is detected. <paramref name="Combined"/> is <c>[block, user, slot]</c>, and empty unless it is needed.
/// </summary>
internal sealed record DetectedBatch(
    DetectionResult Result, Complex[] Combined, OfdmResult? Part = null, OfdmFrame? Frame = null);

/// <summary>Writes the result of <c>detect</c>. Its arrays are declared by the first batch.</summary>
internal sealed class ResultFile(string path, bool soft) : IDisposable
{
    /// <summary>Raised when an array changes its meaning or shape. A new array needs no new version.</summary>
    public const int FormatVersion = 1;

    private readonly ArrayWriter writer = ArrayWriter.Create(path, "user", AxisOrder.Slot);
    private readonly List<Action<DetectedBatch>> appenders = [];
    private Complex[] weights = [];

    private delegate ReadOnlySpan<T> Values<T>(DetectedBatch batch);

    public bool HoldsOnlySymbols => writer.HoldsOneArray;

    public void Append(DetectedBatch batch, BlockShape shape)
    {
        if (appenders.Count == 0)
            Declare(batch, shape);
        appenders.ForEach(append => append(batch));
    }

    public void Commit(Constellation constellation, DetectorKind detector)
    {
        writer.AddScalar("format_version", FormatVersion);
        if (!writer.IsTable && !writer.HoldsOneArray)
        {
            writer.AddWhole("constellation", constellation.Points, ("point", constellation.Points.Length));
            writer.AddText("modulation", constellation.Name);
            writer.AddText("detector", DetectorInfo.Of(detector).Name);
        }

        writer.Commit();
    }

    public void Dispose() => writer.Dispose();

    /// <summary>A table has a row for each slot, so the values of the data slots are spread out among the pilots.</summary>
    private static T[] BySlot<T>(ReadOnlySpan<T> values, DetectionResult result, T atPilots)
    {
        int bits = result.BitsPerSymbol;
        var spread = new T[result.Indices.Length * bits];
        for (int at = 0, next = 0; at < result.Indices.Length; at++)
        {
            next = at % result.Slots == 0 ? at / result.Slots * result.DataSlots : next;
            if (result.Indices[at] < 0)
                spread.AsSpan(at * bits, bits).Fill(atPilots);
            else
                values.Slice(next++ * bits, bits).CopyTo(spread.AsSpan(at * bits));
        }

        return spread;
    }

    private void Declare(DetectedBatch first, BlockShape shape)
    {
        if (shape.Blocks is { } blocks)
            writer.Expect(blocks);
        OutputAxis[] user = shape.Users > 1 ? [("user", shape.Users)] : [];
        OutputAxis slot = (AxisOrder.Slot, shape.Slots);
        Add("symbols", batch => batch.Result.Symbols, user, [slot]);
        if (writer.HoldsOneArray)
            return;

        Add("indices", batch => batch.Result.Indices, user, [slot]);
        OutputAxis[] bits = [writer.IsTable ? slot : ("data_slot", shape.DataSlots), ("bit", first.Result.BitsPerSymbol)];
        Add("bits", batch => Bitwise(batch.Result.Bits, batch.Result, (sbyte)-1), user, bits, padding: (sbyte)-1);
        if (soft)
            Add("llr", batch => Bitwise(batch.Result.Llr, batch.Result, float.NaN), user, bits);
        if (!writer.IsTable)
        {
            OutputAxis[] antenna = [(AxisOrder.Antenna, shape.Antennas)];
            Add("channel", batch => batch.Result.Channel, user, antenna);
            Add<Complex>("beamforming_weights", Weights, user, antenna);
        }

        Add("objective", batch => batch.Result.Objective);
        Add("upper_bound", batch => batch.Result.UpperBound);
        Add("noise_variance", batch => batch.Result.NoiseVariance);
        Add("proven", batch => batch.Result.Proven);
        Add("nodes", batch => batch.Result.Nodes);
        if (!first.Result.NodesPerLayer.IsEmpty)
            Add("nodes_per_layer", batch => batch.Result.NodesPerLayer, [], [slot]);
        if (first.Part is null)
            return;

        Add<Complex>("combined", batch => batch.Combined, user, [slot]);
        Add<int>("subcarrier", batch => batch.Part!.Subcarrier);
        Add("burst", batch => batch.Part!.Burst);
        Add("burst_start", batch => batch.Part!.BurstStart);
        Add("first_symbol", batch => batch.Part!.FirstSymbol);
        Add("frequency_offset", batch => batch.Part!.FrequencyOffset);
    }

    private ReadOnlySpan<Complex> Weights(DetectedBatch batch)
    {
        int length = batch.Result.Channel.Length;
        weights = weights.Length < length ? new Complex[length] : weights;
        batch.Result.CopyBeamformingWeights(weights);
        return weights.AsSpan(0, length);
    }

    private ReadOnlySpan<T> Bitwise<T>(ReadOnlySpan<T> values, DetectionResult result, T atPilots) =>
        writer.IsTable ? BySlot(values, result, atPilots) : values;

    private void Add<T>(string name, Values<T> values)
        where T : unmanaged => Add(name, values, [], []);

    /// <summary>
    /// Declares an array <c>[block, outer, row]</c>. Rows of bits are padded where a batch has fewer data slots.
    /// </summary>
    private void Add<T>(string name, Values<T> values, OutputAxis[] outer, OutputAxis[] row, T padding = default)
        where T : unmanaged
    {
        OutputArray<T> array = writer.AddPerBlock<T>(name, [.. outer, .. row]);
        int rowsPerBlock = outer.Sum(axis => axis.Length - 1) + 1;
        T[] fill = [.. Enumerable.Repeat(padding, array.BlockLength / rowsPerBlock)];
        appenders.Add(batch =>
        {
            ReadOnlySpan<T> all = values(batch);
            int rows = batch.Result.Blocks * rowsPerBlock, width = all.Length / rows;
            if (width == fill.Length)
                array.Append(all);
            for (int at = 0; at < rows && width < fill.Length; at++)
            {
                array.Append(all.Slice(at * width, width));
                array.Append(fill.AsSpan(width));
            }
        });
    }
}
