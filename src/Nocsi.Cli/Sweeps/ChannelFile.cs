using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Reads the user's own channel vectors, and says what it made of them.</summary>
internal static class ChannelFile
{
    private const string User = "user";

    private static readonly WantedAxis[] Wanted =
        [new(AxisOrder.Block, Optional: true), new(User, Optional: true), new(AxisOrder.Antenna)];

    public static AxisOrder ParseAxes(string text) => Array.ConvertAll(NumberList.Items(text), Names.Fold) switch
    {
        ([AxisOrder.Block, AxisOrder.Antenna] or [AxisOrder.Antenna, AxisOrder.Block]) and var names => new AxisOrder(names),
        _ => throw new InvalidInputException($"--channel-axes is '{text}'. Give block,antenna or antenna,block."),
    };

    public static MeasuredChannel Read(string path, AxisOrder? order, int? antennas, Terminal terminal)
    {
        using ArrayFile source = ArrayFile.Open(path);
        StoredArray array = source.Choose("channel", "channels");
        order ??= FindOrder(array, antennas);
        using ArrayReader reader = order is null ? array.Open(Wanted) : array.Open(order, Wanted);
        var channel = new MeasuredChannel(reader.ReadAll(), reader.ItemShape[^1]);
        terminal.Say(
            $"Channel file: {channel.Vectors:N0} vectors of {channel.Antennas} antennas (axes {reader.Order}); " +
            $"{channel.Skipped:N0} more skipped for NaN or infinity. " +
            $"Normalised from a mean power of {channel.MeanPower:g4} per antenna to 1.");
        return channel;
    }

    private static AxisOrder? FindOrder(StoredArray array, int? antennas)
    {
        // Two axes are vectors and antennas, whatever else they could be.
        AxisOrder? usual = array.FittingOrders(Wanted).FirstOrDefault(fit => fit.Has(AxisOrder.Block) || !fit.Has(User));
        if (usual?.Names is not ([AxisOrder.Block, AxisOrder.Antenna] or [AxisOrder.Antenna, AxisOrder.Block]))
            return usual;

        bool blockLast = usual.Names[1] == AxisOrder.Block;
        (long? vectors, long? length) = blockLast ? (array.Shape[1], array.Shape[0]) : (array.Shape[0], array.Shape[1]);
        if (length == antennas)
            return usual;
        if (vectors == antennas)
            return new AxisOrder([.. usual.Names.Reverse()]);

        // MATLAB's users keep vectors in rows as often as in columns, and mostly have more of them than antennas.
        return blockLast && length > vectors
            ? throw new InvalidInputException(
                $"{array.Subject} may hold {length} vectors of {vectors} antennas, or {vectors} of {length}. " +
                "Give --channel-axes block,antenna for the first, or antenna,block for the second.")
            : usual;
    }
}
