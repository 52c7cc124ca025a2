using System.IO.Hashing;
using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>Reading and writing one file from several threads, in any order.</summary>
public sealed class ThreadsTests : IDisposable
{
    private const int Batches = 400;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Pieces_in_any_order_and_with_overlaps_give_the_checksum_of_the_whole()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var bytes = new byte[random.Next(1, 3000)];
            random.NextBytes(bytes);
            (var checksum, var seen) = (new PiecewiseCrc(bytes.Length), new bool[bytes.Length]);
            while (seen.Contains(false))
            {
                Assert.Null(checksum.Value);
                int start = random.Next(-200, bytes.Length);
                Range piece = Math.Max(start, 0)..Math.Clamp(start + random.Next(400), 0, bytes.Length);
                checksum.Add(piece.Start.Value, bytes.AsSpan(piece));
                seen.AsSpan(piece).Fill(true);
            }

            Assert.Equal(Crc32.HashToUInt32(bytes), checksum.Value);
        }
    }

    [Theory]
    [InlineData(".npz")]
    [InlineData(".mat")]
    [InlineData(".csv")]
    public void Batches_from_several_threads_give_the_bytes_of_one(string extension)
    {
        byte[] inOrder = File.ReadAllBytes(Write("a" + extension, expect: false, inParallel: false));

        Assert.True(inOrder.SequenceEqual(File.ReadAllBytes(Write("b" + extension, expect: true, inParallel: false))));
        Assert.True(inOrder.SequenceEqual(File.ReadAllBytes(Write("c" + extension, expect: true, inParallel: true))));
        Assert.True(inOrder.SequenceEqual(File.ReadAllBytes(Write("d" + extension, expect: false, inParallel: true))));
    }

    [Theory]
    [InlineData(".npz")]
    [InlineData(".mat")]
    public void Forks_read_their_own_batches(string extension) =>
        ReadInForks(Write("x" + extension, expect: true, inParallel: false));

    [Fact]
    public void Forks_still_catch_a_changed_sample()
    {
        byte[] bytes = File.ReadAllBytes(Write("x.npz", expect: true, inParallel: false));
        bytes[bytes.Length / 2 / 16 * 16] ^= 1;
        AggregateException error =
            Assert.Throws<AggregateException>(() => ReadInForks(folder.Write("x.npz", bytes), check: false));
        Assert.Contains("checksum", error.InnerException?.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("deflated_fortran.npz")]
    [InlineData("scipy_v7.mat")]
    [InlineData("v73.mat")]
    [InlineData("c128_big_fortran.npy")]
    public void Packed_or_scattered_blocks_are_read_by_one_thread(string fixture)
    {
        using ArrayFile file = ArrayFile.Open(Fixture(fixture));
        using ArrayReader reader = file.ReadBlocks();
        Assert.False(reader.CanFork);
    }

    [Fact]
    public void A_broken_promise_leaves_no_file()
    {
        using (var writer = ArrayWriter.Create(folder.File("x.npz")))
        {
            writer.Expect(3);
            OutputArray<int> nodes = writer.AddPerBlock<int>("nodes");
            nodes.Append([1, 2]);
            Assert.Throws<InvalidOperationException>(() => nodes.Append([3, 4]));
            Assert.Throws<InvalidOperationException>(writer.Commit);
        }

        Assert.Empty(Directory.GetFiles(folder.Path));
    }

    private static Complex[] Batch(int number) => [.. Expected.Select(value => value + number)];

    private static void ReadInForks(string path, bool check = true)
    {
        using ArrayFile file = ArrayFile.Open(path);
        using ArrayReader reader = file.ReadBlocks();
        Assert.True(reader.CanFork);
        Parallel.For(0, Batches, step =>
        {
            using ArrayReader fork = reader.Fork();
            (int batch, var values) = (step * 7 % Batches, new Complex[Expected.Length]);
            fork.Position = batch * Blocks;
            fork.Read(values);
            Assert.True(!check || Batch(batch).SequenceEqual(values));
        });
    }

    private string Write(string name, bool expect, bool inParallel)
    {
        using var writer = ArrayWriter.Create(folder.File(name));
        if (expect)
            writer.Expect(Batches * Blocks);
        OutputArray<Complex> received = writer.AddPerBlock<Complex>("received", ("antenna", Antennas), ("slot", Slots));
        OutputArray<byte> marks = writer.AddPerBlock<byte>("marks");
        Parallel.For(0, inParallel ? Batches : 0, step =>
        {
            int batch = step * 7 % Batches;
            received.Write(batch * Blocks, Batch(batch));
            marks.Write(batch * Blocks, [1, 2, 3, 4, (byte)batch]);
        });
        for (int batch = 0; batch < Batches && !inParallel; batch++)
        {
            received.Append(Batch(batch));
            marks.Append([1, 2, 3, 4, (byte)batch]);
        }

        writer.AddScalar("version", 1);
        writer.AddText("note", "text");
        writer.Commit();
        return folder.File(name);
    }
}
