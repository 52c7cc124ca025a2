using System.Numerics;

namespace Nocsi.Cli.Tests;

/// <summary>Files that were once misread or refused, each with the symbols that it holds.</summary>
public sealed class FileFaultTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("appended.mat", "")]
    [InlineData("clock-column.csv", "--block-length 20")]
    [InlineData("adc.h5", "--axes block,antenna,slot,iq")]
    [InlineData("filter-mask.h5", "--axes block,antenna,slot,iq")]
    [InlineData("user-block.h5", "")]
    [InlineData("split.h5", "")]
    [InlineData("five-axes.npy", "--axes block,1,antenna,slot,block")]
    [InlineData("header.dat", "--format cf32 --antennas 4 --block-length 20 --header-bytes 167")]
    public void The_symbols_are_those_sent(string name, string options) =>
        HasNoError(Path.GetFileNameWithoutExtension(name), $"--modulation qpsk {options}".Trim(), Fault(name));

    [Fact]
    public void A_row_of_totals_is_no_point() =>
        HasNoError("points-total", "--constellation", Fault("points-total.csv"), Fault("clean.npy"));

    [Theory]
    [InlineData("points-missing.csv", "line 2: 'n/a'")]
    [InlineData("points-polar.csv", "polar")]
    public void Doubtful_points_are_refused(string name, string cause) =>
        bench.Run("detect --constellation", Fault(name), Fault("clean.npy")).IsRefused(cause);

    [Fact]
    public void Streams_that_start_apart_need_the_place_of_the_first_block()
    {
        string collection = Fault("offsets.sigmf-collection");
        bench.Run("detect --modulation qpsk --block-length 20", collection).IsRefused("core:offset", "--offset 7");
        HasNoError("header", "--modulation qpsk --block-length 20 --offset 40", collection);
    }

    private static string Fault(string name) => TestPaths.Shared($"faults/{name}");

    private void HasNoError(string name, string options, params string[] files)
    {
        bench.Run($"detect --out ~result.npz {options}", files).Succeeds();
        (Complex[] sent, Complex[] found) =
            (Stored.Read(Fault($"sent/{name}.npy"), name).Values, bench.Read("result.npz", "symbols").Values);

        Assert.Equal(sent.Length, found.Length);
        Assert.All(sent.Zip(found), pair => Assert.InRange((pair.First - pair.Second).Magnitude, 0, 0.02));
    }
}
