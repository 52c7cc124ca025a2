namespace Nocsi.IO;

/// <summary>An axis that an array of pilots, symbols, points or channels should have.</summary>
/// <param name="Name">Its name. MATLAB's convention puts the one named <c>block</c> last, and reverses a grid's axes.</param>
/// <param name="Length">Its length, where that is known.</param>
/// <param name="Optional">Whether the array may lack it, as pilots may lack <c>block</c>. It then reads with length 1.</param>
internal readonly record struct WantedAxis(string Name, long? Length = null, bool Optional = false);

/// <summary>Opens the arrays that go with the samples. Their axis order follows from the lengths that they must have.</summary>
internal static class NamedAxes
{
    /// <summary>Streams along the first wanted axis, in the most usual order that fits.</summary>
    public static ArrayReader Open(this StoredArray array, params WantedAxis[] wanted) =>
        array.Open(array.FittingOrders(wanted).FirstOrDefault() ?? throw Misfit(array, wanted), wanted);

    public static ArrayReader Open(this StoredArray array, AxisOrder order, params WantedAxis[] wanted) =>
        new(array, order, order.Bind(array), [.. wanted.Select(axis => axis.Name)]);

    /// <summary>The axis orders under which the array has the wanted lengths, the most usual first.</summary>
    public static IEnumerable<AxisOrder> FittingOrders(this StoredArray array, params WantedAxis[] wanted)
    {
        string[][] orders = [.. Forms(wanted).SelectMany(form => Arrangements(array, form))];
        AxisOrder[] Fitting(params string[] suffix) =>
            [.. orders.Select(names => new AxisOrder([.. names, .. suffix])).Where(order => Fits(array, order, wanted))];

        // Real pilots are common, so a last axis of 2 is taken as I and Q only where nothing else explains it.
        return Fitting() is { Length: > 0 } plain ? plain : Fitting(AxisOrder.Iq);
    }

    /// <summary>The wanted axes with each choice of the optional ones, fewest first.</summary>
    private static IEnumerable<string[]> Forms(WantedAxis[] wanted) =>
        Enumerable.Range(0, 1 << wanted.Length)
            .Where(kept => wanted.Index().All(entry => entry.Item.Optional || (kept >> entry.Index & 1) == 1))
            .Select(kept => wanted.Where((_, index) => (kept >> index & 1) == 1).Select(axis => axis.Name).ToArray())
            .OrderBy(form => form.Length);

    private static string[][] Arrangements(StoredArray array, string[] form)
    {
        if (form is [var only])
            return [form, [AxisOrder.Single, only], [only, AxisOrder.Single]];
        if (array.Convention != AxisConvention.BlockLast)
            return [form];
        string[][] orders = form is [AxisOrder.Block, .. var rest] ? [[.. rest, AxisOrder.Block], form] : [form];
        return form.Contains(AxisOrder.Subcarrier) ? [[.. Enumerable.Reverse(form)], .. orders] : orders;
    }

    private static bool Fits(StoredArray array, AxisOrder order, WantedAxis[] wanted) =>
        order.TryBind(array, out _) is { } axes
        && wanted.All(want => want.Length is null || axes.All(axis => axis.Name != want.Name || axis.Length == want.Length));

    private static InvalidInputException Misfit(StoredArray array, WantedAxis[] wanted)
    {
        string Describe(string name) =>
            wanted.First(axis => axis.Name == name).Length is { } length ? $"{length} {name}{(length == 1 ? "" : "s")}" : name;

        IEnumerable<string> shapes = Forms(wanted).Select(form => Arrangements(array, form)[0])
            .Select(names => $"[{string.Join(", ", names.Select(Describe))}]");
        return new InvalidInputException($"{array.Subject} has the wrong shape. Give an array {string.Join(" or ", shapes)}.");
    }
}
