using System.Buffers;
using System.Numerics;
using Nocsi.Grids;
using Nocsi.Ofdm;

namespace Nocsi.Results;

/// <summary>The one description of each result: its arrays, with their names, types and axes, in the order of its file.</summary>
public static partial class ResultArrays
{
    /// <summary>Hands the arrays of detected blocks to a sink.</summary>
    public static void WriteTo(this DetectionResult result, IResultSink sink)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(sink);
        ResultAxis block = new("block", result.Blocks), user = new("user", result.Users), slot = new("slot", result.Slots);
        ReadOnlySpan<ResultAxis> bits = [block, user, new("data_slot", result.DataSlots), new("bit", result.BitsPerSymbol)];
        ReadOnlySpan<ResultAxis> gains = [block, user, new("antenna", result.Antennas)];

        sink.Offer("symbols", result.Symbols, [block, user, slot]);
        sink.Offer("indices", result.Indices, [block, user, slot], padding: -1);
        sink.Offer("bits", result.Bits, bits, padding: (sbyte)-1);
        if (result.IsSoft)
            sink.Offer("llr", result.Llr, bits);
        sink.Offer("channel", result.Channel, gains);
        sink.Offer<Complex>("beamforming_weights", result.Channel.Length, result.CopyBeamformingWeights, gains);
        sink.Offer("objective", result.Objective, [block]);
        sink.Offer("upper_bound", result.UpperBound, [block]);
        sink.Offer("noise_variance", result.NoiseVariance, [block]);
        sink.Offer("proven", result.Proven, [block]);
        sink.Offer("nodes", result.Nodes, [block]);
        if (!result.NodesPerLayer.IsEmpty)
            sink.Offer("nodes_per_layer", result.NodesPerLayer, [block, slot]);
        if (!result.ChannelPerSlot.IsEmpty)
            sink.Offer("channel_per_slot", result.ChannelPerSlot, [.. gains, slot]);
        if (result.Fading?.Covariance is not { } covariance)
            return;
        sink.Offer("channel_covariance", covariance.Values, [slot, new("other_slot", result.Slots)]);
        if (covariance.Doppler is { } doppler)
            sink.Offer<double>("doppler", result.Blocks, values => values.Fill(doppler), [block]);
    }

    /// <summary>Hands the arrays of OFDM bursts to a sink. The frequency offset is in subcarrier spacings.</summary>
    public static void WriteTo(this OfdmResult result, IResultSink sink)
    {
        ArgumentNullException.ThrowIfNull(result);
        DetectionResult found = result.Detection;
        ResultAxis block = new("block", found.Blocks);

        found.WriteTo(sink);
        sink.Offer("combined", result.Combined, [block, new("user", found.Users), new("slot", found.Slots)]);
        sink.Offer("subcarrier", result.Subcarrier, [block]);
        sink.Offer("burst", result.Burst, [block]);
        sink.Offer("burst_start", result.BurstStart, [block]);
        sink.Offer("first_symbol", result.FirstSymbol, [block]);
        sink.Offer("frequency_offset", result.FrequencyOffset, [block]);
    }

    /// <summary>
    /// Hands the arrays of grids to a sink. The delay is in cycles per subcarrier, and the frequency offset in cycles per symbol.
    /// </summary>
    public static void WriteTo(this GridResult result, IResultSink sink)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(sink);
        ResultAxis block = new("block", result.Blocks), user = new("user", result.Users);
        ResultAxis symbol = new("symbol", result.GridSymbols), subcarrier = new("subcarrier", result.Subcarriers);
        ReadOnlySpan<ResultAxis> bits = [block, user, new("data_element", result.DataElements), new("bit", result.BitsPerSymbol)];
        GridReport[] reports = result.Reports.ToArray();

        sink.Offer("symbols", result.Symbols, [block, user, symbol, subcarrier]);
        sink.Offer("indices", result.Indices, [block, user, symbol, subcarrier], padding: -1);
        sink.Offer("bits", result.Bits, bits, padding: (sbyte)-1);
        sink.Offer("llr", result.Llr, bits);
        sink.Offer("channel", result.Channel, [block, user, new("antenna", result.Antennas), symbol, subcarrier]);
        sink.Offer("noise_variance", result.NoiseVariance, [block]);
        sink.Offer<bool>("proven", new bool[result.Blocks], [block]);
        sink.Offer<double>("snr_db", Array.ConvertAll(reports, report => report.SnrDb), [block, user]);
        sink.Offer<double>("delay", Array.ConvertAll(reports, report => report.Delay), [block, user]);
        sink.Offer<double>("frequency_offset", Array.ConvertAll(reports, report => report.FrequencyOffset), [block, user]);
    }

    /// <summary>Adds an array if the sink takes it.</summary>
    internal static void Offer<T>(
        this IResultSink sink, string name, ReadOnlySpan<T> values, ReadOnlySpan<ResultAxis> axes, T padding = default)
        where T : unmanaged
    {
        if (sink.Takes(name))
            sink.Add(name, values, axes, padding);
    }

    /// <summary>Offers an array that the result does not hold, and computes it only if it is wanted.</summary>
    private static void Offer<T>(
        this IResultSink sink, string name, int length, Action<Span<T>> fill, ReadOnlySpan<ResultAxis> axes)
        where T : unmanaged
    {
        if (!sink.Takes(name))
            return;
        T[] values = ArrayPool<T>.Shared.Rent(length);
        fill(values.AsSpan(0, length));
        sink.Add<T>(name, values.AsSpan(0, length), axes);
        ArrayPool<T>.Shared.Return(values);
    }
}
