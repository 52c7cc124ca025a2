using System.Formats.Tar;
using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class SigMfTests : IDisposable
{
    private readonly TempFolder folder = new();

    public static TheoryData<string> ComplexTypes =>
        ["ci8", "cu8", .. "cf32 cf64 ci32 cu32 ci16 cu16".Split(' ').SelectMany(type => (string[])[type + "_le", type + "_be"])];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(ComplexTypes))]
    public void Every_complex_type_reads_and_integers_scale_to_one(string type)
    {
        int bits = int.Parse(type.Split('_')[0][2..], System.Globalization.CultureInfo.InvariantCulture);
        byte[] Encode(double part)
        {
            long middle = type[1] == 'u' ? 1L << (bits - 1) : 0;
            byte[] bytes = type[1] != 'f' ? BitConverter.GetBytes((long)part + middle)[..(bits / 8)]
                : bits == 32 ? BitConverter.GetBytes((float)part) : BitConverter.GetBytes(part);
            return type.EndsWith("_be", StringComparison.Ordinal) ? [.. bytes.Reverse()] : bytes;
        }

        string path =
            Record("x", type, [.. Interleaved.SelectMany(value => Encode(value.Real).Concat(Encode(value.Imaginary)))], Antennas);

        Assert.Equal(Expected.Select(value => type[1] == 'f' ? value : value / Math.Pow(2, bits - 1)), Read(path));
    }

    [Theory]
    [InlineData("x.sigmf-meta")]
    [InlineData("x.sigmf-data")]
    [InlineData("x")]
    public void Either_file_of_the_pair_may_be_named(string name)
    {
        Record("x", "cf32_le", Cf32(Interleaved), Antennas);
        Assert.Equal(Expected, Read(folder.File(name)));
    }

    [Theory]
    [InlineData("x.sigmf-meta", 0)]
    [InlineData("x.dat", 1000)]
    public void Headers_and_trailers_are_left_out(string name, int offset)
    {
        folder.Write(
            "x.dat", [.. new byte[5], .. Cf32(Interleaved[..21]), .. new byte[3], .. Cf32(Interleaved[21..]), .. new byte[200]]);
        folder.Write("x.sigmf-meta", $$"""
            {"global": {"core:datatype": "cf32_le", "core:num_channels": 3.0, "core:dataset": "x.dat", "core:trailing_bytes": 200,
                        "core:offset": {{offset}}, "lab:snr": NaN, "core:description": "\"NaN\", -Infinity"},
             "captures": [{"core:sample_start": {{offset}}, "core:header_bytes": 5}, {"core:sample_start": {{offset + 2}}},
                          {"core:sample_start": {{offset + 7}}, "core:header_bytes": 3}]}
            """);

        Assert.Equal(Expected, Read(folder.File(name)));
    }

    [Fact]
    public void A_collection_gives_one_antenna_for_each_recording_also_from_an_archive()
    {
        string[] recordings = [.. "zyx".Select((name, antenna) => Record($"{name}.1", "cf32_le", Cf32(OfAntenna(antenna)), 1))];
        string collection = folder.Write(
            "all.sigmf-collection", """{"collection": {"core:streams": [{"name": "z.1"}, ["y.1", "hash"], {"name": "x.1"}]}}""");
        using var elsewhere = new TempFolder();
        TarFile.CreateFromDirectory(folder.Path, elsewhere.File("all.sigmf"), includeBaseDirectory: true);

        Assert.Equal(Expected, Read(collection));
        Assert.Equal(Expected, Read(recordings));
        Assert.Equal(Expected, Read(elsewhere.File("all.sigmf")));
    }

    [Theory]
    [InlineData("""{"global": {"core:datatype": "cf32", "core:offset": START}, "captures": [{"core:sample_start": START}]}""")]
    [InlineData("""{"global": {"core:datatype": "cf32"}, "captures": [{"core:sample_start": 0, "core:global_index": START}]}""")]
    public void Streams_that_start_apart_are_aligned_once_the_first_block_is_given(string metadata)
    {
        int[] early = [9, 2, 5];
        string[] paths = [.. early.Select((lead, antenna) =>
        {
            folder.Write($"{antenna}.sigmf-data", Cf32([.. new Complex[lead], .. OfAntenna(antenna)]));
            return folder.Write($"{antenna}.sigmf-meta", metadata.Replace("START", $"{1000 - lead}", StringComparison.Ordinal));
        })];
        using ArrayFile file = ArrayFile.Open(paths, new SampleStreamOptions { Offset = 9 });

        Refused(() => Read(paths), "from 991 to 998", "--offset 7 or more");
        Assert.Equal(Expected, file.ReadBlocks(null, null, null, Slots));
    }

    [Fact]
    public void Recordings_in_subfolders_are_found_and_two_of_one_name_can_be_chosen()
    {
        using var elsewhere = new TempFolder();
        string[] names = ["day1/rx", "day2/rx", "day2/deep/other"];
        foreach ((int antenna, string name) in names.Index())
        {
            Directory.CreateDirectory(Path.GetDirectoryName(folder.File(name))!);
            Record(name, "cf32_le", Cf32(OfAntenna(antenna)), 1);
        }

        folder.Write("lost.sigmf-meta", """{"global": {"core:datatype": "cf32_le"}}""");
        TarFile.CreateFromDirectory(folder.Path, elsewhere.File("loose.sigmf"), includeBaseDirectory: false);
        folder.Write("all.sigmf-collection", """{"collection": {"core:streams": [["day1/rx"], ["day2/rx"], ["other"]]}}""");
        TarFile.CreateFromDirectory(folder.Path, elsewhere.File("all.sigmf"), includeBaseDirectory: true);
        using ArrayFile loose = ArrayFile.Open(elsewhere.File("loose.sigmf"));

        Assert.Equal(OfAntenna(1), loose.ChooseSamples("day2/rx").Values());
        Assert.Equal(["day1.rx", "day2.rx", "other"], loose.Arrays.Select(array => array.Name).Order());
        Assert.Equal("lost", Assert.Single(loose.PassedOver).Name);
        Assert.Equal(Expected, Read(elsewhere.File("all.sigmf")));
    }

    [Theory]
    [InlineData("""{"global": {"core:datatype": "cf24"}}""", "core:datatype must be")]
    [InlineData("""{"global": {"core:datatype": "cu8", "core:num_channels": 9000}}""", "limit of 8192")]
    [InlineData("""{"global": {"core:datatype": "cu8", "core:num_channels": 1.5}}""", "whole number")]
    [InlineData("""{"global": {"core:datatype": "cu8", "core:datatype": "ci8"}}""", "two different values")]
    [InlineData("""{"global": {"core:datatype": "cu8", "core:dataset": "../y.dat"}}""", "'y.dat', which is not beside it")]
    [InlineData("{\n\"global\": {", "not valid JSON at line 2")]
    public void Wrong_metadata_is_explained(string metadata, string message)
    {
        folder.Write("x.sigmf-data", new byte[64]);
        Refused(() => ArrayFile.Open(folder.Write("x.sigmf-meta", metadata)), "x.sigmf-meta", message);
    }

    [Fact]
    public void Samples_without_metadata_can_be_read_as_raw()
    {
        string path = folder.Write("x.sigmf-data", Cf32(Interleaved));
        using ArrayFile file = ArrayFile.Open([path], new SampleStreamOptions { Format = "cf32", Antennas = Antennas });

        Refused(() => ArrayFile.Open(path), "no 'x.sigmf-meta' beside it");
        Assert.Equal(Expected, file.ReadBlocks(null, null, Antennas, Slots));
    }

    [Fact]
    public void The_logo_recording_has_its_known_values_and_is_not_IQ()
    {
        using ArrayFile file = ArrayFile.Open(TestPaths.Shared("formats/sigmf/sigmf_logo_1s.sigmf-data"));
        double[] values = [.. file.Arrays[0].Values().Select(value => value.Real * 32768)];

        Assert.Equal([48000, 2], file.Arrays[0].Shape);
        Assert.Equal([-1, 0, 2, 0, -2, 0], values[..6]);
        Assert.Equal((24523369, 116013458), (values.Chunk(2).Sum(pair => pair[0]), values.Chunk(2).Sum(pair => pair[1])));
        Refused(() => file.ReadBlocks(blockLength: 20), "real-valued");
    }

    private static Complex[] Read(params string[] paths)
    {
        using ArrayFile file = ArrayFile.Open(paths, new SampleStreamOptions());
        return file.ReadBlocks(name: null, axes: null, antennas: null, Slots);
    }

    private string Record(string stem, string type, byte[] samples, int channels)
    {
        folder.Write(stem + ".sigmf-data", samples);
        return folder.Write(
            stem + ".sigmf-meta", $$"""{"global": {"core:datatype": "{{type}}", "core:num_channels": {{channels}} } }""");
    }
}
