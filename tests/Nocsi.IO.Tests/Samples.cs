using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.IO.Tests;

/// <summary>The blocks that every fixture holds, and short ways to read files.</summary>
internal static class Samples
{
    public const int Blocks = 5;
    public const int Antennas = 3;
    public const int Slots = 4;

    /// <summary><c>[block, antenna, slot]</c>.</summary>
    public static Complex[] Expected { get; } =
        [.. Enumerable.Range(0, Blocks * Antennas * Slots).Select(place => new Complex(place - 30, 7 * place % 23 - 11))];

    /// <summary>The same values as <c>[time, antenna]</c>.</summary>
    public static Complex[] Interleaved { get; } =
        [.. Enumerable.Range(0, Blocks * Slots * Antennas).Select(place => At(place % Antennas, place / Antennas))];

    public static Complex[] OfAntenna(int antenna) => [.. Enumerable.Range(0, Blocks * Slots).Select(time => At(antenna, time))];

    public static string Fixture(string name) => Path.Combine(TestPaths.Root, "tests", "Nocsi.IO.Tests", "Fixtures", name);

    public static byte[] Cf32(IEnumerable<Complex> values) =>
        MemoryMarshal.AsBytes<Complex32>([.. values.Select(value => (Complex32)value)]).ToArray();

    /// <summary>Reads to the end, a few items at a time.</summary>
    public static Complex[] Drain(this ArrayReader reader, int batch = 2)
    {
        var values = new List<Complex>();
        var buffer = new Complex[batch * reader.ItemLength];
        while (reader.Read(buffer) is > 0 and var items)
            values.AddRange(buffer.AsSpan(0, items * reader.ItemLength));
        return [.. values];
    }

    public static Complex[] ReadBlocks(this ArrayFile file, string? name, string? axes, int? antennas, int? blockLength)
    {
        AxisOrder? order = axes is null ? null : AxisOrder.Parse(axes);
        using ArrayReader reader = file.ChooseSamples(name, order).OpenBlocks(order, antennas, blockLength);
        return reader.Drain();
    }

    /// <summary>All values, with the last axis of the shape running fastest.</summary>
    public static Complex[] Values(this StoredArray array)
    {
        string[] names = [.. array.Shape.Select((_, axis) => $"axis{axis}")];
        using ArrayReader reader =
            array.Open(new AxisOrder(names), [.. names.DefaultIfEmpty("none").Select(name => new WantedAxis(name))]);
        return reader.ReadAll();
    }

    public static StoredArray Get(this ArrayFile file, string name) => Assert.Single(file.Arrays, array => array.Name == name);

    public static string Write(this TempFolder folder, string name, byte[] bytes)
    {
        File.WriteAllBytes(folder.File(name), bytes);
        return folder.File(name);
    }

    public static string Write(this TempFolder folder, string name, string text) =>
        folder.Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public static string WriteNpy(
        this TempFolder folder, string type, long[] shape, ReadOnlySpan<byte> values, bool fortran = false)
    {
        byte[] header = NpyHeader.Write(type, shape);
        if (fortran)
            "True "u8.CopyTo(header.AsSpan(header.AsSpan().IndexOf("False"u8)));
        return folder.Write("x.npy", [.. header, .. values]);
    }

    /// <summary>Checks that an action is refused with a message that has all the given parts.</summary>
    public static void Refused(Func<object?> action, params string[] parts)
    {
        string message = Assert.Throws<InvalidInputException>(action).Advice.In(TestWording.Dashed);
        Assert.All(parts, part => Assert.Contains(part, message, StringComparison.Ordinal));
    }

    private static Complex At(int antenna, int time) => Expected[(time / Slots * Antennas + antenna) * Slots + time % Slots];
}
