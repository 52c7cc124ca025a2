using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class ArrayWriterTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("x.npy")]
    [InlineData("x.npz")]
    [InlineData("x.MAT")]
    public void Blocks_past_the_memory_spool_read_back(string name)
    {
        const int Repeats = 5000;
        using (var writer = ArrayWriter.Create(folder.File(name)))
        {
            OutputArray<Complex> received = writer.AddPerBlock<Complex>("received", ("antenna", Antennas), ("slot", Slots));
            writer.AddScalar("format_version", 1);
            for (int repeat = 0; repeat < Repeats; repeat++)
                received.Append(Expected);
            writer.Commit();
        }

        using ArrayFile file = ArrayFile.Open(Assert.Single(Directory.GetFiles(folder.Path)));
        Assert.True(
            file.ReadBlocks(null, null, null, null).SequenceEqual(Enumerable.Repeat(Expected, Repeats).SelectMany(part => part)));
    }

    [Fact]
    public void NumPy_and_SciPy_read_every_type()
    {
        WriteResult("x.npz");
        WriteResult("x.mat");
        string printed = OtherTools.Python(folder, """
            import numpy as np, scipy.io
            place = np.arange(60).reshape(5, 3, 4)
            blocks = place - 30 + 1j * (7 * place % 23 - 11)
            z, m = np.load('x.npz'), scipy.io.loadmat('x.mat', mat_dtype=False)
            assert np.array_equal(z['received'], blocks) and np.array_equal(m['received'], blocks.transpose(1, 2, 0))
            for name in 'gain nodes proven bits version pilots'.split():
                assert np.array_equal(z[name].ravel(), m[name].T.ravel())
                print(z[name].dtype, z[name].shape, m[name].shape, z[name].ravel()[-1], end='; ')
            print(z['note'] == m['note'][0] == '=16-QAM, \u00e9')
            """);

        Assert.Equal(
            "float32 (5,) (1, 5) 4.5; int64 (5,) (1, 5) 1099511627776; bool (5,) (1, 5) True; int8 (5, 2) (2, 5) -1; " +
            "int32 () (1, 1) 1; complex128 (3,) (1, 3) (1-1j); True",
            printed);
    }

    [Fact]
    public void Octave_reads_every_type()
    {
        WriteResult("x.mat");
        string printed = OtherTools.Octave(folder, """
            load x.mat; p = reshape(0:59, 4, 3, 5);
            assert(received, single(permute(p - 30 + 1i * (mod(7 * p, 23) - 11), [2 1 3])));
            assert(note, "=16-QAM, \xc3\xa9");
            printf('%s ', class(gain), class(nodes), class(proven), class(bits), mat2str(proven), mat2str(bits(:, 5)));
            """);

        Assert.Equal("single int64 logical int8 [true false true true true] [1;-1]", printed);
    }

    [Fact]
    public void A_table_repeats_down_its_rows_and_spreads_over_its_columns()
    {
        using (var writer = ArrayWriter.Create(folder.File("x.csv"), "user", "slot"))
        {
            writer.AddPerBlock<Complex>("symbols", ("slot", 2)).Append([new(0.1, -1), 2, 3, 4]);
            writer.AddPerBlock<float>("llr", ("slot", 2), ("bit", 2))
                .Append([0.1f, 2, float.NaN, float.NegativeInfinity, 5, 6, 7, 8]);
            writer.AddPerBlock<bool>("proven").Append([true, false]);
            writer.AddScalar("version", 1);
            writer.AddText("note", "=a,\"b\"");
            writer.Commit();
        }

        Assert.Equal(
            """"
            block,slot,symbols_re,symbols_im,llr_0,llr_1,proven,version,note
            0,0,0.1,-1,0.1,2,1,1,"'=a,""b"""
            0,1,2,0,,-Inf,1,1,"'=a,""b"""
            1,0,3,0,5,6,0,1,"'=a,""b"""
            1,1,4,0,7,8,0,1,"'=a,""b"""

            """",
            File.ReadAllText(folder.File("x.csv")));
    }

    [Theory]
    [InlineData("x.npz")]
    [InlineData("x.mat")]
    [InlineData("x.csv")]
    public void Equal_results_give_equal_bytes(string name) =>
        Assert.Equal(File.ReadAllBytes(WriteResult(name)), File.ReadAllBytes(WriteResult("again-" + name)));

    [Theory]
    [InlineData("x.npy")]
    [InlineData("x.npz")]
    public void Without_a_commit_an_existing_file_stays_and_nothing_else_is_left(string name)
    {
        string path = folder.Write(name, "earlier");
        using (var writer = ArrayWriter.Create(path))
            writer.AddPerBlock<long>("nodes").Append(new long[1 << 20]);

        Assert.Equal("earlier", File.ReadAllText(path));
        Assert.Single(Directory.GetFiles(folder.Path));
    }

    [Fact]
    public void A_name_that_cannot_hold_the_result_is_refused()
    {
        Refused(() => ArrayWriter.Create(folder.File("x.xlsx")), ".npz, .mat or .csv");
        Refused(() => WriteResult("x.npy"), "only one array");
        Assert.Empty(Directory.GetFiles(folder.Path));
    }

    private string WriteResult(string name)
    {
        using var writer = ArrayWriter.Create(folder.File(name));
        writer.AddPerBlock<Complex32>("received", ("antenna", Antennas), ("slot", Slots))
            .Append([.. Expected.Select(value => (Complex32)value)]);
        writer.AddPerBlock<float>("gain").Append([0.5f, 1.5f, 2.5f, 3.5f, 4.5f]);
        writer.AddPerBlock<long>("nodes").Append([1, 2, 3, 4, 1L << 40]);
        writer.AddPerBlock<bool>("proven").Append([true, false, true, true, true]);
        writer.AddPerBlock<sbyte>("bits", ("bit", 2)).Append([0, 1, 1, 0, 0, 0, 1, 1, 1, -1]);
        writer.AddWhole<Complex>("pilots", [0, 0, new(1, -1)], ("slot", 3));
        writer.AddScalar("version", 1);
        writer.AddText("note", "=16-QAM, \u00e9");
        writer.Commit();
        return folder.File(name);
    }
}
