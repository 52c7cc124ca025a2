using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class FileFormatsTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("c64.npy", "NumPy .npy")]
    [InlineData("c128_big_fortran.npy", "NumPy .npy")]
    [InlineData("records.npy", "NumPy .npy")]
    [InlineData("version3.npy", "NumPy .npy")]
    [InlineData("stored.npz", "NumPy .npz")]
    [InlineData("deflated_fortran.npz", "NumPy .npz")]
    [InlineData("zip64.npz", "NumPy .npz")]
    [InlineData("scipy_v4.mat", "MATLAB v4")]
    [InlineData("scipy_v5.mat", "MATLAB v5")]
    [InlineData("scipy_v7.mat", "MATLAB v7")]
    [InlineData("v73.mat", "MATLAB v7.3")]
    [InlineData("octave_v4.mat", "MATLAB v4")]
    [InlineData("octave_v6.mat", "MATLAB v5")]
    [InlineData("octave_v7.mat", "MATLAB v7")]
    [InlineData("octave_text.mat", "Octave text")]
    [InlineData("octave_matrix.txt", "Octave text")]
    [InlineData("octave_hdf5.h5", "Octave HDF5")]
    [InlineData("h5py_latest.h5", "HDF5")]
    [InlineData("python.sigmf", "SigMF archive")]
    [InlineData("numpy.csv", "CSV")]
    [InlineData("numpy_blanks.txt", "CSV")]
    [InlineData("octave.csv", "CSV")]
    public void The_same_blocks_read_alike_whatever_the_file_is_called(string fixture, string format)
    {
        using ArrayFile file = ArrayFile.Open(folder.Write("nameless", File.ReadAllBytes(Fixture(fixture))));

        Assert.Equal(format, file.Format);
        Assert.Equal(Expected, file.ReadBlocks(name: null, axes: null, Antennas, Slots));
    }

    [Fact]
    public void The_public_calls_read_blocks_in_single_precision()
    {
        using ArrayFile file = ArrayFile.Open(Fixture("scipy_v7.mat"));
        using ArrayReader reader = file.ReadBlocks();
        var samples = new Complex32[100];

        Assert.Equal([Antennas, Slots], reader.ItemShape);
        Assert.Equal((Blocks, false), (reader.Count, reader.NeedsDouble));
        Assert.Equal(Blocks, reader.Read(samples));
        Assert.Equal(Expected, samples[..60].Select(sample => (Complex)sample));
        Assert.Equal(0, reader.Read(samples));
        Refused(() => reader.Read(new Complex32[11]), "12 values");
    }

    [Theory]
    [InlineData("x.npy", "", "is empty")]
    [InlineData("x.npy", "\0\0\0\0\0\0", "does not start like a .npy file")]
    [InlineData("x.dat", "\0\0\0\0\0\0", "--format: cf32")]
    [InlineData("x.csv", "only,words\n", "no table of numbers")]
    [InlineData("x.mat", "Octave-1-L\0\0", "save -v7")]
    public void A_file_in_no_known_format_is_explained(string name, string contents, string message) =>
        Refused(() => ArrayFile.Open(folder.Write(name, contents)), name, message);

    [Fact]
    public void An_absent_file_or_a_folder_is_explained()
    {
        Refused(() => ArrayFile.Open(folder.File("absent.npy")), "absent.npy", "does not exist");
        Refused(() => ArrayFile.Open(folder.Path), "is a folder");
    }

    [Fact]
    public void A_signature_outranks_an_extension_and_raw_options_are_not_ignored()
    {
        string path = folder.Write("x.cf32", File.ReadAllBytes(Fixture("c64.npy")));
        using ArrayFile file = ArrayFile.Open(path);

        Assert.Equal("NumPy .npy", file.Format);
        Refused(() => ArrayFile.Open([path], new SampleStreamOptions { Format = "cf32" }), "--format is for raw");
        Refused(() => ArrayFile.Open([path], new SampleStreamOptions { Offset = 3 }), "--offset is for raw");
        Refused(() => ArrayFile.Open([path, path], new SampleStreamOptions()), "several inputs");
    }
}
