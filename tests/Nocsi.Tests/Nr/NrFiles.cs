using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Tests.Nr;

/// <summary>The test vectors and recordings in <c>../shared/nr</c>.</summary>
internal static class NrFiles
{
    public static TheoryData<int> Slots => [0, 1, 2, 3, 4, 5, 7, 10, 17, 20, 24, 43];

    public static PuschConfiguration Grants(string name) => GrantFile.Load(TestPaths.Shared($"nr/{name}.toml"));

    public static Complex32[] Grid(string file, string array = "received") =>
        [.. Numbers(file, array).Select(value => (Complex32)value)];

    public static byte[] Bytes(string file, string array) => [.. Numbers(file, array).Select(value => (byte)value.Real)];

    public static int[] Integers(string file, string array) => [.. Numbers(file, array).Select(value => (int)value.Real)];

    public static double Number(string file, string array) => Numbers(file, array).Single().Real;

    private static Complex[] Numbers(string name, string array)
    {
        using ArrayFile file = ArrayFile.Open(TestPaths.Shared($"nr/{name}"));
        StoredArray stored = file.Arrays.Count == 1 ? file.Arrays[0] : file.Arrays.Single(each => each.Name == array);
        using ArrayReader reader = stored.Shape.Count == 0
            ? stored.Open(new WantedAxis("value", Optional: true))
            : stored.Open([.. stored.Shape.Select((_, axis) => new WantedAxis($"axis{axis}"))]);
        return reader.ReadAll();
    }
}
