using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Reads the user's own channel vectors, and asks for their axis order where that is in doubt.</summary>
internal static class ChannelFile
{
    private const string User = "user", Block = AxisOrder.Block, Antenna = AxisOrder.Antenna;

    private static readonly WantedAxis[] Wanted = [new(Block, Optional: true), new(User, Optional: true), new(Antenna)];

    public static ChannelModel Read(string path, string? axes, int? antennas, Action<string> say)
    {
        using ArrayFile source = ArrayFile.Open(path);
        StoredArray array = source.Choose("channel", "channels");
        AxisOrder? order = axes is null ? FindOrder(array, antennas) : ParseAxes(axes, array);
        using ArrayReader reader = order is null ? array.Open(Wanted) : array.Open(order, Wanted);
        foreach (string note in source.Notes)
            say(note);
        say($"Reading the channels {array} with the axes {reader.Order}.");
        return ChannelModel.FromVectors(reader.ReadAll(), reader.ItemShape[^1]);
    }

    private static AxisOrder ParseAxes(string text, StoredArray array)
    {
        string[] names = Array.ConvertAll(text.Trim('[', ']').Split([',', ' '], StringSplitOptions.RemoveEmptyEntries), Names.Fold);
        if (!names.Contains(Antenna) || names.Distinct().Count() < names.Length || names.Except([Block, User, Antenna, AxisOrder.Iq]).Any())
        {
            throw new InvalidInputException(
                $"--channel-axes is '{text}'. Name antenna, and any of block, user and iq, as in block,antenna.");
        }

        var order = new AxisOrder(names);
        return order.TryBind(array, out string problem) is null
            ? throw new InvalidInputException($"{array.Subject} {problem.Replace("--axes", "--channel-axes", StringComparison.Ordinal)}")
            : order;
    }

    private static AxisOrder? FindOrder(StoredArray array, int? antennas)
    {
        // Two axes are vectors and antennas, whatever else they could be.
        AxisOrder? usual = array.FittingOrders(Wanted).FirstOrDefault(fit => fit.Has(Block) || !fit.Has(User));
        if (usual?.Has(Block) != true || usual.Names.Count > array.Shape.Count)
            return usual;

        // The antennas may lie on any axis. A length of 1 is no array, and the order of the other axes does not matter.
        int place = usual.Names.ToList().IndexOf(Antenna);
        int[] rivals = [.. Enumerable.Range(0, usual.Names.Count).Where(axis => axis != place && usual.Names[axis] != AxisOrder.Iq)];
        int[] matching = [.. rivals.Prepend(place).Where(axis => array.Shape[axis] == antennas)];
        if (matching is [var only])
            return WithAntennasAt(only);

        // MATLAB's users keep vectors in rows as often as in columns, and mostly have more of them than antennas. With users
        // as a third axis, they put the antennas first as often as second, though a result of nocsi has them second.
        bool blockLast = usual.Names.ToList().IndexOf(Block) > place;
        int rival = usual.Has(User) ? usual.Names.ToList().IndexOf(User) : rivals[0];
        bool inDoubt = blockLast && (usual.Has(User)
            ? array.Shape[rival] > 1 && (array.Name != "channel" || array.Shape[rival] > Limits.Users)
            : matching.Length == 0 && array.Shape[place] > array.Shape[rival]);
        return inDoubt
            ? throw new InvalidInputException(
                $"{array.Subject} may hold vectors of {array.Shape[rival]} antennas along axis {rival + 1}, or of " +
                $"{array.Shape[place]} along axis {place + 1}. Give --channel-axes {WithAntennasAt(rival)} for the first, " +
                $"or {usual} for the second.")
            : usual;

        AxisOrder WithAntennasAt(int axis) =>
            new([.. usual.Names.Select((name, at) => at == axis ? Antenna : at == place ? usual.Names[axis] : name)]);
    }
}
