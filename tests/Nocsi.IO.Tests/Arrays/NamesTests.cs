using System.IO.Compression;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>Names that occur twice, and names that make two arrays one.</summary>
public sealed class NamesTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("rx_real", "rx_imag", "rx")]
    [InlineData("Hr", "Hi", "H")]
    [InlineData("H", "H_imag", "H")]
    [InlineData("realPart", "imagPart", "Part")]
    [InlineData("rx.I", "rx.Q", "rx")]
    [InlineData("ch_re_2", "ch_im_2", "ch_2")]
    [InlineData("re", "im", "x")]
    public void A_real_array_and_its_twin_are_one_under_any_of_their_names(string real, string imaginary, string whole)
    {
        using ArrayFile file = ArrayFile.Open(Write("x.npz", (imaginary, [3, 4]), (real, [1, 2])));

        Assert.Equal([new(1, 3), new(2, 4)], file.Get(whole).Values());
        Assert.All([real, imaginary, whole], name => Assert.Same(Assert.Single(file.Arrays), file.Find(name)));
        Assert.Contains($"'{real}' with '{imaginary}'", Assert.Single(file.Notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("H_real.npy")]
    [InlineData("H_imag.npy")]
    public void The_twin_may_be_the_file_beside_it(string name)
    {
        Write("H_real.npy", ("", [1, 2]));
        Write("H_imag.npy", ("", [3, 4]));
        using ArrayFile file = ArrayFile.Open(folder.File(name));

        Assert.Equal([new(1, 3), new(2, 4)], file.Choose("channel").Values());
    }

    [Fact]
    public void Twins_of_different_shapes_get_a_note_and_other_names_none()
    {
        using ArrayFile file =
            ArrayFile.Open(Write("x.npz", ("h_re", [1, 2]), ("h_im", [1, 2, 3]), ("prime", [1, 2]), ("piime", [1, 2])));

        Assert.Equal(4, file.Arrays.Count);
        Assert.Contains("not joined: 'h_re' (2, float64) and 'h_im'", Assert.Single(file.Notes), StringComparison.Ordinal);
    }

    [Fact]
    public void The_last_member_of_one_name_counts_as_in_NumPy()
    {
        string path = Write("x.npz", ("a", [1, 2]), ("b", [0, 0]), ("a", [3, 4, 5]));
        using ArrayFile file = ArrayFile.Open(path);

        Assert.Equal([3, 4, 5], file.Get("a").Values());
        Assert.Contains("more than once: 'a'", Assert.Single(file.Notes), StringComparison.Ordinal);
    }

    [Fact]
    public void An_appended_variable_replaces_all_of_the_earlier_one_as_in_Octave()
    {
        string[] formats = ["v4", "v6", "v7", "text"];
        OtherTools.Octave(folder, """
            for format = {'v4', 'v6', 'v7', 'text'}
              name = [format{1} '.mat']; flag = ['-' format{1}]; x = [1 2]; received = [1i 2; 3 4]; s = [1 1];
              if !strcmp(flag, '-v4') s = struct('old', [5 6]); end
              save(flag, name, 'x', 'received', 's'); x = [3 4]; received = 'gone'; s = [7 8];
              save(flag, '-append', name, 'x', 'received', 's');
            end
            """);
        Assert.All(formats, format =>
        {
            using ArrayFile file = ArrayFile.Open(folder.File($"{format}.mat"));
            Assert.Equal([3, 4, 7, 8], file.Arrays.SelectMany(array => array.Values()));
            Refused(() => file.ChooseSamples(), "'received', but it is text");
        });
    }

    [Theory]
    [InlineData("a/rx.sigmf-meta", "a zipped SigMF archive. Unpack it")]
    [InlineData("archive/data.pkl", "PyTorch")]
    [InlineData("rx.csv", "no NumPy array. Unpack it")]
    public void A_zip_file_of_another_kind_is_named(string member, string message)
    {
        using (ZipArchive zip = ZipFile.Open(folder.File("x.sigmf.zip"), ZipArchiveMode.Create))
            zip.CreateEntry(member);
        Refused(() => ArrayFile.Open(folder.File("x.sigmf.zip")), message);
    }

    [Theory]
    [InlineData("CDF\x01\0\0\0\0", "NetCDF 3 file. Convert it")]
    [InlineData("CDF\x02\0\0\0\0", "nccopy")]
    [InlineData("RIFF\0\0\0\0WAVEfmt \0\0\0\0data\0\0\0\0", "--header-bytes 28")]
    public void Another_format_is_named_with_the_way_out(string head, string message) =>
        Refused(() => ArrayFile.Open(folder.Write("x.dat", head)), message);

    private string Write(string file, params (string Name, double[] Values)[] arrays)
    {
        using var writer = ArrayWriter.Create(folder.File(file));
        foreach ((string name, double[] values) in arrays)
            writer.AddWhole<double>(name, values, ("value", values.Length));
        writer.Commit();
        return folder.File(file);
    }
}
