using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.Native;

/// <summary>An array in the caller's memory.</summary>
internal readonly record struct InputArray<T>(ReadOnlyMemory<T> Values, int[] Shape);

/// <summary>The named values that a call was given. Each is taken once, so that one that nobody takes can be refused.</summary>
internal sealed unsafe class Inputs
{
    private readonly OrderedDictionary<string, Value> untaken = [];

    public Inputs(Value* list)
    {
        for (; list is not null && Value.ReadText(list->Name) is { } name; list++)
        {
            if (!untaken.TryAdd(name, *list))
                throw new InvalidInputException($"{name} is given twice. Give it once.");
        }
    }

    /// <summary>Whether the value is an array, and not text.</summary>
    public bool HasArray(string name) => untaken.TryGetValue(name, out Value value) && value.Type != ValueType.Text;

    public string? Text(string name)
    {
        if (!untaken.Remove(name, out Value value))
            return null;
        Exports.Require(value.Data, name);
        return value is { Type: ValueType.Text, Rank: 0 }
            ? Value.ReadText(value.Data)
            : throw new InvalidInputException($"{name} is an array. Give it as text.");
    }

    /// <summary>Every text of this list, or none.</summary>
    public string[] Texts(string name)
    {
        if (untaken.GetValueOrDefault(name) is not { Type: ValueType.Text, Rank: 1 } value)
            return Text(name) is { } only ? [only] : [];
        untaken.Remove(name);
        Exports.Require(value.Data, name);
        string[] texts = new string[Lengths(name, value)[0]];
        byte* next = (byte*)value.Data;
        foreach (ref string text in texts.AsSpan())
        {
            text = Value.ReadText(next) ?? "";
            next += MemoryMarshal.CreateReadOnlySpanFromNullTerminated(next).Length + 1;
        }

        return texts;
    }

    public int? Whole(string name, int least = 1) =>
        Text(name) is { } text ? (int)OptionText.ParseWhole(name, text, least, int.MaxValue) : null;

    public long? Long(string name, long least = 1) =>
        Text(name) is { } text ? OptionText.ParseWhole(name, text, least, long.MaxValue) : null;

    public double? Number(string name) => Text(name) is { } text ? OptionText.ParseNumber(name, text) : null;

    public bool Flag(string name) => Text(name) switch
    {
        null or "false" or "0" => false,
        "true" or "1" => true,
        var text => throw new InvalidInputException($"{name} is '{text}'. Give true or false."),
    };

    public InputArray<T> Required<T>(string name, params string[] axes)
        where T : unmanaged =>
        Array<T>(name, axes) ?? throw new InvalidInputException($"{name} is missing. Give [{string.Join(", ", axes)}].");

    public InputArray<T>? Array<T>(string name, params string[] axes)
        where T : unmanaged
    {
        if (!untaken.Remove(name, out Value value))
            return null;
        if (value.Type != Value.TypeOf<T>() || value.Rank != axes.Length)
        {
            throw new InvalidInputException(
                $"{name} has the type {value.Type} and {value.Rank} axes. Give {Value.TypeOf<T>()} [{string.Join(", ", axes)}].");
        }

        int[] shape = Lengths(name, value);
        int count = shape.Aggregate(1, (product, length) => product * length);
        if (count > 0)
            Exports.Require(value.Data, name);
        return new InputArray<T>(BorrowedMemory.Of((T*)value.Data, count), shape);
    }

    public Constellation Constellation() => (Text("modulation"), Array<Complex>("constellation", "point")) switch
    {
        ({ } name, null) => Nocsi.Constellation.Parse(name),
        (null, { } points) => Nocsi.Constellation.FromPoints(points.Values.Span),
        _ => throw new InvalidInputException("Give either the name of a modulation or the points of a constellation."),
    };

    /// <summary>The noise that is given, if any.</summary>
    public NoiseModel? Noise() => Array<Complex>("noise_covariance", "antenna", "antenna") is { } covariance
        ? NoiseModel.FromCovariance(covariance.Values.Span)
        : null;

    /// <summary>Whether <c>noise</c> asks for an estimate, or null where it is not given.</summary>
    public bool? EstimatesNoise() =>
        Text("noise") is { } text ? OptionText.Choose("noise", text, [false, true], yes => yes ? "estimate" : "white") : null;

    /// <summary>Takes all that is left, which must be text.</summary>
    public (string Name, string Text)[] Rest() => [.. untaken.Keys.ToArray().Select(name => (name, Text(name) ?? ""))];

    public void RefuseRest()
    {
        if (untaken.Keys.FirstOrDefault() is { } name)
            throw new InvalidInputException($"This call takes no '{name}'. Check its spelling, or leave it out.");
    }

    private static int[] Lengths(string name, Value value)
    {
        int[] shape = new int[value.Rank];
        double count = 1;
        for (int axis = 0; axis < shape.Length; axis++)
        {
            count *= Math.Max(value.Shape[axis], 1);
            if (value.Shape[axis] < 0 || count > int.MaxValue)
                throw new InvalidInputException($"{name} has a negative length, or 2^31 values or more. Pass it in pieces.");
            shape[axis] = (int)value.Shape[axis];
        }

        return shape;
    }
}
