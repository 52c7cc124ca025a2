using Nocsi.IO;
using Nocsi.Simulation;
using static Nocsi.Mention;

namespace Nocsi;

/// <summary>Reads the user's own channel vectors, and asks for their axis order where that is in doubt.</summary>
internal static class ChannelFile
{
    private const string User = "user", Block = AxisOrder.Block, Antenna = AxisOrder.Antenna;

    private static readonly WantedAxis[] Wanted = [new(Block, Optional: true), new(User, Optional: true), new(Antenna)];

    public static ChannelModel Read(string path, string? axes, int? antennas, Action<string> say)
    {
        using ArrayFile source = ArrayFile.Open(path);
        StoredArray array = source.Choose("channel", "channels");
        bool isResult = array.Name == "channel" && source.Find("indices") is not null;
        AxisOrder? order = axes is null ? FindOrder(array, antennas, isResult) : ParseAxes(axes, array);
        using ArrayReader reader = order is null ? array.Open(Wanted) : array.Open(order, Wanted);
        foreach (string note in source.Notes)
            say(note);
        say($"Reading the channels {array} with the axes {reader.Order}.");
        return ChannelModel.FromVectors(reader.ReadAll(), reader.ItemShape[^1]);
    }

    private static AxisOrder ParseAxes(string text, StoredArray array)
    {
        string[] names = [.. text.Trim('[', ']').Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).Select(Names.Fold)];
        if (!names.Contains(Antenna) || names.Intersect([Block, User, Antenna, AxisOrder.Iq]).Count() < names.Length)
        {
            throw new InvalidInputException(
                $"{Named("channel_axes")} is '{text}'. Name antenna, and any of block, user and iq, as in block,antenna.");
        }

        var order = new AxisOrder(names);
        return order.TryBind(array, out Advice? problem) is null
            ? throw new InvalidInputException($"{array.Subject} {problem?.Rename("axes", "channel_axes")}")
            : order;
    }

    /// <summary>Only the antennas' axis matters. Its rival is the users' axis, or without one the blocks'.</summary>
    private static AxisOrder? FindOrder(StoredArray array, int? antennas, bool isResult)
    {
        // Two axes are vectors and antennas, whatever else they could be.
        AxisOrder? usual = array.FittingOrders(Wanted).FirstOrDefault(fit => fit.Has(Block) || !fit.Has(User));
        if (isResult || usual?.Has(Block) != true || usual.Names.Count > array.Shape.Count)
            return usual;

        string[] names = [.. usual.Names];
        (int place, int rival) = (names.IndexOf(Antenna), names.IndexOf(usual.Has(User) ? User : Block));
        (long length, long other, bool blockLast) = (array.Shape[place], array.Shape[rival], names.IndexOf(Block) > place);
        (names[place], names[rival]) = (names[rival], names[place]);
        var exchanged = new AxisOrder(names);

        // Antennas mostly outnumber users, and vectors outnumber antennas. MATLAB's users keep either order.
        bool inDoubt = usual.Has(User)
            ? other > length || (blockLast && other == length && other > 1)
            : blockLast && length > other;
        if (length == antennas && !(inDoubt && other == length))
            return usual;
        if (other == antennas && other != length && (inDoubt || !usual.Has(User)))
            return exchanged;
        return inDoubt
            ? throw new InvalidInputException(
                $"{array.Subject} may hold vectors of {other} antennas along axis {rival + 1}, or of {length} along axis " +
                $"{place + 1}. Give {Named("channel_axes", exchanged)} for the first, or {usual} for the second.")
            : usual;
    }
}
