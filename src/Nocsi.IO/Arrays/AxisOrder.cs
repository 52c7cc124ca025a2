using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>An axis of a stored array, with the distance between its neighbouring values, counted in real numbers.</summary>
internal readonly record struct StridedAxis(string Name, long Length, long Stride);

/// <summary>Names for the axes of an array, in the order of its shape.</summary>
internal sealed class AxisOrder(params string[] names)
{
    public const string Block = "block";
    public const string Antenna = "antenna";
    public const string Slot = "slot";
    public const string Time = "time";
    public const string Symbol = "symbol";
    public const string Subcarrier = "subcarrier";

    /// <summary>An axis of length 2 that holds the real and the imaginary part.</summary>
    public const string Iq = "iq";

    /// <summary>An axis of length 1 that has no meaning.</summary>
    public const string Single = "1";

    private static readonly string[] UserNames = [Block, Antenna, Slot, Time, Symbol, Subcarrier, Iq, Single];

    public IReadOnlyList<string> Names => names;

    /// <summary>Reads the value of the setting <c>axes</c>.</summary>
    public static AxisOrder Parse(string text)
    {
        string[] words = text.Trim('[', ']', '(', ')').Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);
        string[] names = [.. words.Select(Recognise)];
        if (Array.Find(names, name => name is not (Single or Block) && names.Count(name) > 1) is { } twice)
        {
            throw new InvalidInputException(
                $"{Named("axes")} names '{twice}' twice. Only block and 1 may be named more than once.");
        }

        return new AxisOrder(names);

        static string Recognise(string word) =>
            UserNames.FirstOrDefault(name => Nocsi.Names.Fold(word) is var folded && (folded == name || folded == name + "s"))
            ?? throw new InvalidInputException(
                $"{Named("axes")} has the unknown axis '{InputFile.Printable(word)}'. " +
                $"Use block, antenna, slot, time, symbol, subcarrier, iq, or 1 for an axis of length 1.");
    }

    public bool Has(string name) => names.Contains(name);

    /// <summary>Refuses an axis that the kind of input does not have.</summary>
    public void Forbid(Advice fix, params string[] foreign)
    {
        if (Array.Find(foreign, Has) is { } name)
            throw new InvalidInputException($"{Named("axes", this)} names {name}, which this input cannot have. {fix}");
    }

    /// <summary>The same order for a recording that is not yet cut into blocks.</summary>
    public AxisOrder WithTimeForSlot() => Has(Time) ? this : new AxisOrder([.. names.Select(name => name == Slot ? Time : name)]);

    public override string ToString() => string.Join(',', names);

    /// <summary>Pairs the names with the array's axes. A complex array gains an <c>iq</c> axis, which runs fastest.</summary>
    public StridedAxis[] Bind(StoredArray array) =>
        TryBind(array, out Advice? problem) ?? throw new InvalidInputException($"{array.Subject} {problem}");

    public StridedAxis[]? TryBind(StoredArray array, out Advice? problem)
    {
        List<StridedAxis> axes = Strides(array);
        int iq = Array.IndexOf(names, Iq);
        bool padded = array.Convention == AxisConvention.BlockLast && (iq < 0 || axes.ElementAtOrDefault(iq).Length == 2);
        while (padded && axes.Count < names.Length)
            axes.Add(new StridedAxis("", 1, 0));
        if (iq >= 0 && axes.Count > 0 && axes.Count == names.Length - 1)
            SplitOffIq(axes, iq);

        problem = Check(array, axes, iq);
        if (problem is not null)
            return null;
        IEnumerable<StridedAxis> named = axes.Select((axis, index) => axis with { Name = names[index] });
        return array.IsComplex ? [.. named, new StridedAxis(Iq, 2, 1)] : [.. named];
    }

    private Advice? Check(StoredArray array, List<StridedAxis> axes, int iq)
    {
        if (iq >= 0 && array.IsComplex)
            return $"is complex already. Leave iq out of {Named("axes")}.";
        if (iq >= 0 && axes.Count == names.Length - 1)
            return $"has no axis of even length where '{this}' puts iq. Check its shape and the order in {Named("axes")}.";
        if (axes.Count != names.Length)
            return $"has {array.Shape.Count} axes, but the order '{this}' has {names.Length}. Name each axis in {Named("axes")}.";
        if (iq >= 0 && axes[iq].Length != 2)
            return $"has length {axes[iq].Length} where '{this}' puts iq, which needs 2. Check the order in {Named("axes")}.";
        if (axes.Where((axis, index) => names[index] == Single && axis.Length != 1).Any())
            return $"has a longer axis where '{this}' puts one of length 1. Check the order in {Named("axes")}.";
        return null;
    }

    private static List<StridedAxis> Strides(StoredArray array)
    {
        var axes = new StridedAxis[array.Shape.Count];
        long stride = array.IsComplex ? 2 : 1;
        for (int step = 0; step < axes.Length; step++)
        {
            int index = array.ColumnMajor ? step : axes.Length - 1 - step;
            axes[index] = new StridedAxis("", array.Shape[index], stride);
            stride *= array.Shape[index];
        }

        return [.. axes];
    }

    /// <summary>I and Q share an axis with a neighbour: in pairs when iq is named last, and otherwise as two halves.</summary>
    private static void SplitOffIq(List<StridedAxis> axes, int iq)
    {
        bool pairs = iq == axes.Count;
        int shared = pairs ? iq - 1 : iq;
        (_, long length, long stride) = axes[shared];
        if (length % 2 != 0)
            return;
        axes[shared] = new StridedAxis("", length / 2, pairs ? 2 * stride : stride);
        axes.Insert(iq, new StridedAxis("", 2, pairs ? stride : length / 2 * stride));
    }
}
