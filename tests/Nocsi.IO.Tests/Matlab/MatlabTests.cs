using System.Numerics;
using System.Runtime.InteropServices;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>Files written by MATLAB itself, and by Octave.</summary>
public sealed class MatlabTests
{
    private static readonly string[] Versions = ["v6", "v7", "v7.3"];

    [Theory]
    [InlineData("4.2c_SOL2")]
    [InlineData("6.1_SOL2")]
    [InlineData("6.5.1_GLNX86")]
    [InlineData("7.4_GLNX86")]
    public void Complex_vectors_read_in_every_version_and_byte_order(string version) =>
        Check($"scipy/testcomplex_{version}", "testcomplex", [1, 9],
            Range(9).Select(step => Complex.FromPolarCoordinates(1, Math.PI / 4 * step)));

    [Theory]
    [InlineData("6.1_SOL2")]
    [InlineData("6.5.1_GLNX86")]
    [InlineData("7.4_GLNX86")]
    public void Three_axes_keep_their_order(string version) =>
        Check($"scipy/test3dmatrix_{version}", "test3dmatrix", [2, 3, 4],
            Range(24).Select(at => (Complex)(1 + at / 12 + at / 4 % 3 * 2 + at % 4 * 6)));

    [Theory]
    [InlineData("6.1_SOL2")]
    [InlineData("7.4_GLNX86")]
    public void A_field_of_a_struct_reads(string version) =>
        Check($"scipy/teststruct_{version}", "teststruct.complexfield", [1, 3],
            ((double[])[Math.Sqrt(2), Math.E, Math.PI]).Select(part => new Complex(part, part)));

    [Fact]
    public void Single_precision_reads_in_both_byte_orders()
    {
        Check("scipy/big_endian", "floats", [2, 2], [2, 3, 3, 4]);
        Check("scipy/little_endian", "floats", [2, 2], [2, 3, 3, 4]);
    }

    [Fact]
    public void The_version_word_outranks_the_header_text() =>
        Check("scipy/testhdf5_7.4_GLNX86", "testdouble", [1, 9], Range(9).Select(step => (Complex)(Math.PI / 4 * step)));

    [Fact]
    public void Versions_6_7_and_7_3_agree()
    {
        foreach (string version in Versions)
        {
            Check($"matjl/complex_{version}", "imaginary", [1, 7],
                [1, -1, new(1, 1), new(1, -1), new(-1, 1), new(-1, -1), new(0, 1)]);
            Check($"matjl/array_{version}", "a2x2x2", [2, 2, 2], [1, 1, 3, 2, 4, 3, 2, 4]);
            using ArrayFile simple = Open($"matjl/simple_{version}");
            Assert.Equal(11, simple.Arrays.DistinctBy(array => array.Type).Count());
            Assert.All(simple.Arrays, array => Assert.Equal([Complex.One], array.Values()));
        }
    }

    [Fact]
    public void Chunked_and_deflated_arrays_read()
    {
        using ArrayFile file = Open("matjl/partial_v7.3");
        Complex At(string name, int row, int column) => file.Get(name).Values()[(row - 1) * file.Get(name).Shape[1] + column - 1];

        Assert.Equal((5, 10), (At("var1", 28, 33), At("var2", 27, 90)));
    }

    [Theory]
    [InlineData("test_le")]
    [InlineData("test_be")]
    [InlineData("test_be_v6")]
    [InlineData("test_le_hdf5")]
    public void Cells_sparse_matrices_and_text_are_passed_over(string name)
    {
        foreach (string array in (string[])["d", "s", "i32", "i16", "i8", "easy.d", "struct_nested.easy.i16"])
            Check($"matio/{name}", array, [5, 10], Range(50).Select(at => (Complex)(1 + at / 10 + at % 10 * 5)));
        using ArrayFile file = Open($"matio/{name}");
        Assert.Superset(
            new HashSet<PassedOver> { new("c", "text"), new("cells", "a cell array"), new("sp", "a sparse matrix") },
            file.PassedOver.ToHashSet());
    }

    [Fact]
    public void Every_array_of_every_sample_file_reads_to_its_end()
    {
        string[] paths = Directory.GetFiles(TestPaths.Shared("formats"), "*.mat", SearchOption.AllDirectories);
        Assert.NotEmpty(paths);
        foreach (string path in paths)
        {
            using ArrayFile file = ArrayFile.Open(path);
            Assert.NotEqual(0, file.Arrays.Count + file.PassedOver.Count);
            Assert.All(file.Arrays.Where(array => !array.IsEmpty),
                array => Assert.Equal(array.Shape.Aggregate((a, b) => a * b), array.Values().Length));
        }
    }

    [Theory]
    [InlineData("octave_v6.mat")]
    [InlineData("octave_v7.mat")]
    [InlineData("octave_text.mat")]
    public void Octave_files_list_only_their_numeric_arrays(string fixture)
    {
        using ArrayFile file = ArrayFile.Open(Fixture(fixture));

        Assert.Equal(["count", "rx.deep.iq", "rx.on"], file.Arrays.Select(array => array.Name).Order());
        Assert.Equal([1, 2, 3, 4], file.Get("count").Values());
        Assert.Contains(new PassedOver("many", "an array of structs"), file.PassedOver);
    }

    [Fact]
    public void Deep_nesting_is_bounded()
    {
        using var folder = new TempFolder();
        uint[] matrix = [MatCodes.Matrix, 0];
        for (int level = 0; level < 2000; level++)
        {
            // Flags, the shape 1 x 1, the name s, and one field s.
            uint[] description = [6, 8, 2, 0, 5, 8, 1, 1, 0x10001, 's', 0x40005, 2, 0x20001, 's'];
            matrix = [MatCodes.Matrix, (uint)(4 * (description.Length + matrix.Length)), .. description, .. matrix];
        }

        byte[] header = File.ReadAllBytes(Fixture("scipy_v5.mat"))[..MatCodes.HeaderLength];
        using ArrayFile file = ArrayFile.Open(folder.Write("deep.mat", [.. header, .. MemoryMarshal.AsBytes<uint>(matrix)]));
        string text = string.Concat(Enumerable.Repeat("# name: c\n# type: cell\n# rows: 1\n# columns: 1\n", 2000));

        Assert.Contains("limit of 16", Assert.Single(file.PassedOver).Reason, StringComparison.Ordinal);
        Refused(() => ArrayFile.Open(folder.Write("deep.txt", text)), "nested past the limit");
    }

    private static IEnumerable<int> Range(int count) => Enumerable.Range(0, count);

    private static ArrayFile Open(string name) => ArrayFile.Open(TestPaths.Shared($"formats/{name}.mat"));

    private static void Check(string path, string name, long[] shape, IEnumerable<Complex> rowByRow)
    {
        using ArrayFile file = Open(path);
        Assert.Equal(shape, file.Get(name).Shape);
        Assert.Equal(rowByRow, file.Get(name).Values(), (expected, found) => (expected - found).Magnitude < 1e-14);
    }
}
