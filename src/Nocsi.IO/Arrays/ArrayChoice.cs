namespace Nocsi.IO;

/// <summary>Decides which array of a file is meant, and asks when that is in doubt.</summary>
internal static class ArrayChoice
{
    private const int MaxListed = 12;

    /// <summary>The named array, or null. Slashes may stand for dots, as in an HDF5 path, and a part for the whole.</summary>
    public static StoredArray? Find(this ArrayFile file, string name) =>
        file.Arrays.FirstOrDefault(array => array.Name == name)
            ?? file.Arrays.FirstOrDefault(array => array.Name == Dotted(name))
            ?? file.Arrays.FirstOrDefault(array => array.PartNames.Contains(Dotted(name)));

    /// <summary>The samples: the array named by the user, or <c>received</c>, or the only one that can be meant.</summary>
    public static StoredArray ChooseSamples(this ArrayFile file, string? variable = null, AxisOrder? order = null)
    {
        if ((variable ?? file.NamedArray) is { } name)
            return Named(file, name);
        IReadOnlyList<StoredArray> candidates = file.SampleCandidates(order);
        if (file.Find("received") is { } received)
            return received;
        if (file.PassedOver.Any(entry => entry.Name == "received"))
            return Named(file, "received");
        if (candidates.Count > 0)
        {
            return candidates is [var only]
                ? file.Unrivalled(only)
                : throw Doubt(file, candidates, "the samples", $"{Mention.Named("variable")} NAME");
        }

        Advice wanted = order?.Has(AxisOrder.Iq) == true ? (Advice)$"array that fits {Mention.Named("axes")}" : "complex array";

        // Opening a lone real array explains what it lacks.
        return Sizeable(file) switch
        {
            [] => throw Nothing(file),
            [var only] => file.Unrivalled(only),
            var arrays => throw new InvalidInputException(
                $"{file.Subject} holds no {wanted}, only {List(arrays)}. If one has I and Q along an axis, " +
                $"choose it with {Mention.Named("variable")} NAME and use {Mention.Named("axes", "...,iq")}."),
        };
    }

    /// <summary>
    /// The arrays that could be samples. A vector counts only where there is no matrix, and a scalar never does.
    /// </summary>
    public static IReadOnlyList<StoredArray> SampleCandidates(this ArrayFile file, AxisOrder? order = null)
    {
        bool wantsIq = order?.Has(AxisOrder.Iq) == true;
        StoredArray[] usable =
        [
            .. Sizeable(file).Where(array => wantsIq ? order?.TryBind(array, out _) is not null : array.IsComplex),
        ];
        StoredArray[] matrices =
            [.. usable.Where(array => array.Shape.Count > 2 || array.Shape.Count(length => length != 1) > 1)];
        return matrices.Length > 0 ? matrices : usable;
    }

    /// <summary>
    /// The array named as <c>FILE:NAME</c>, or the first with a usual name such as <c>pilots</c>, or the only one.
    /// </summary>
    public static StoredArray Choose(this ArrayFile file, params string[] usualNames)
    {
        if (file.NamedArray is { } name)
            return Named(file, name);
        bool Holds(string usual) => file.Find(usual) is not null || file.PassedOver.Any(entry => entry.Name == usual);

        return Array.Find(usualNames, Holds) is { } held ? Named(file, held) : Sizeable(file) switch
        {
            [] => throw Nothing(file),
            [var only] => file.Unrivalled(only),
            var arrays => throw Doubt(file, arrays, $"the {usualNames[0]}", $"{file.Path}:NAME"),
        };
    }

    /// <summary>Leaves out scalars and empty arrays, unless there is nothing else.</summary>
    private static IReadOnlyList<StoredArray> Sizeable(ArrayFile file) =>
        file.Arrays.Where(array => !array.IsEmpty && array.Shape.Any(length => length != 1)).ToArray() is { Length: > 0 } arrays
            ? arrays
            : file.Arrays;

    private static StoredArray Named(ArrayFile file, string name)
    {
        if (file.Find(name) is { } array)
            return array;
        string problem = file.PassedOver.FirstOrDefault(entry => entry.Name == name || entry.Name == Dotted(name)) is { } passed
            ? $"holds '{passed.Name}', but it is {passed.Reason}"
            : $"holds no numeric array named '{InputFile.Printable(name)}'";
        StoredArray[] fields =
            [.. file.Arrays.Where(field => field.Name.StartsWith(Dotted(name) + ".", StringComparison.Ordinal))];
        string fix = file.Arrays.Count > 0
            ? $"Choose from {List(fields.Length > 0 ? fields : file.Arrays)}."
            : "Save the values as a full numeric array.";
        throw new InvalidInputException($"{file.Subject} {problem}. {fix}");
    }

    private static InvalidInputException Doubt(ArrayFile file, IReadOnlyList<StoredArray> arrays, string role, Advice option) =>
        new($"{file.Subject} holds several arrays that could be {role}: {List(arrays)}. Choose one with {option}.");

    private static InvalidInputException Nothing(ArrayFile file)
    {
        string others = List([.. file.PassedOver.Select(entry => $"'{entry.Name}' is {entry.Reason}")]);
        return new InvalidInputException(
            $"{file.Subject} holds no numeric array{(others.Length > 0 ? ": " : "")}{others}. " +
            "Save the values as a full numeric array.");
    }

    public static string List<T>(IReadOnlyList<T> entries) =>
        string.Join(", ", entries.Take(MaxListed))
        + (entries.Count > MaxListed ? $" and {entries.Count - MaxListed} more (nocsi inspect lists all)" : "");

    private static string Dotted(string name) => name.Trim('/').Replace('/', '.');
}
