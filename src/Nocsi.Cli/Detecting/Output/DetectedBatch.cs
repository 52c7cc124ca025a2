using System.Numerics;
using Nocsi.IO;
using Nocsi.Ofdm;
using Nocsi.Results;

namespace Nocsi.Cli;

/// <summary>
/// A batch once it is detected. <paramref name="Combined"/> is <c>[block, user, slot]</c>, and empty unless it is needed.
/// </summary>
internal sealed record DetectedBatch(DetectionResult Result, Complex[] Combined, OfdmResult? Part = null, OfdmFrame? Frame = null)
{
    /// <summary>Starts a file for such batches. A table has a row for each slot, and no place for the antennas.</summary>
    public static ResultFile CreateFile(string path)
    {
        var writer = ArrayWriter.Create(path, "user", AxisOrder.Slot);
        string[] unfit = ["channel", "beamforming_weights", "channel_per_slot", "channel_covariance"];
        return new ResultFile(writer, leftOut: writer.IsTable ? unfit : []);
    }

    public void WriteTo(ResultFile file)
    {
        IResultSink sink = file.IsTable ? new BySlot(file, Result) : file;
        if (Part is null)
            Result.WriteTo(sink);
        else
            Part.WriteTo(sink);
    }

    /// <summary>Spreads the values of the data slots out among the pilots, where an LLR's cell stays empty.</summary>
    private sealed class BySlot(ResultFile table, DetectionResult result) : IResultSink
    {
        public bool Takes(string name) => table.Takes(name);

        public void Add<T>(string name, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding = default)
            where T : unmanaged
        {
            if (axes is [var block, var user, { Name: "data_slot" }, var bit])
            {
                T[] spread = Spread(values, atPilots: float.NaN is T empty ? empty : padding);
                table.Add<T>(name, spread, [block, user, new(AxisOrder.Slot, result.Slots), bit], padding);
            }
            else
            {
                table.Add(name, values, axes, padding);
            }
        }

        private T[] Spread<T>(ReadOnlySpan<T> values, T atPilots)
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
    }
}
