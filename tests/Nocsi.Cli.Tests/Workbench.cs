using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli.Tests;

/// <summary>An array of a file, with its values in the order in which the file stores them.</summary>
internal sealed record Stored(long[] Shape, Complex[] Values)
{
    public double[] Reals => [.. Values.Select(value => value.Real)];

    public static Stored Read(string path, string name)
    {
        using ArrayFile file = ArrayFile.Open(path);
        StoredArray array = Assert.Single(file.Arrays, array => array.Name == name);
        var numbers = new double[array.Shape.Aggregate(array.IsComplex ? 2L : 1L, (count, length) => count * length)];
        using INumberSource source = array.OpenNumbers();
        source.Read(0, numbers.AsSpan());
        return new Stored([.. array.Shape],
            [.. numbers.Chunk(array.IsComplex ? 2 : 1).Select(parts => new Complex(parts[0], parts.ElementAtOrDefault(1)))]);
    }
}

/// <summary>A folder in which to run the tool. A word that starts with <c>~</c> names a file in it.</summary>
internal sealed class Workbench : IDisposable
{
    private readonly TempFolder folder = new();

    public string[] Files => [.. Directory.GetFiles(folder.Path).Select(file => Path.GetFileName(file)).Order()];

    public string this[string name] => folder.File(name);

    /// <summary>The words of a command line, and then words that may hold spaces.</summary>
    public string[] Words(string line, params string[] more) =>
        [.. line.Split(' ').Select(word => word is ['~', .. var name] ? this[name] : word), .. more];

    public ToolRun Run(string line, params string[] more) => ToolRun.Of(Words(line, more));

    public Stored Read(string file, string array) => Stored.Read(this[file], array);

    /// <summary>Writes arrays whose values are in C order.</summary>
    public void Write(string file, params (string Name, Complex[] Values, int[] Shape)[] arrays)
    {
        using var writer = ArrayWriter.Create(this[file]);
        foreach ((string name, Complex[] values, int[] shape) in arrays)
            writer.AddWhole<Complex>(name, values, [.. shape.Select((length, axis) => new OutputAxis($"axis{axis}", length))]);
        writer.Commit();
    }

    public void Dispose() => folder.Dispose();
}
