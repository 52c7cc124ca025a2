using System.IO.Pipes;
using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class RawTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("x.cf32", null, new byte[] { 0, 0, 0, 0x3f, 0, 0, 0x80, 0xbf })]
    [InlineData("x.CFILE", null, new byte[] { 0, 0, 0, 0x3f, 0, 0, 0x80, 0xbf })]
    [InlineData("x.cf64", null, new byte[] { 0, 0, 0, 0, 0, 0, 0xe0, 0x3f, 0, 0, 0, 0, 0, 0, 0xf0, 0xbf })]
    [InlineData("x.ci16", null, new byte[] { 0, 0x40, 0, 0x80 })]
    [InlineData("x.dat", "sc16", new byte[] { 0, 0x40, 0, 0x80 })]
    [InlineData("x.cf32", "ci16_be", new byte[] { 0x40, 0, 0x80, 0 })]
    [InlineData("x.ci8", null, new byte[] { 0x40, 0x80 })]
    [InlineData("x.cu8", null, new byte[] { 0xc0, 0 })]
    public void The_type_comes_from_the_option_or_the_extension(string name, string? format, byte[] bytes)
    {
        using ArrayFile file =
            ArrayFile.Open([folder.Write(name, bytes)], new SampleStreamOptions { Format = format, Antennas = 1 });
        Assert.Equal([new Complex(0.5, -1)], file.ReadBlocks(null, null, 1, 1));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(167)]
    [InlineData(70_001)]
    public void A_header_of_any_length_is_skipped_in_each_file_whatever_it_holds(int length)
    {
        byte[] header = [.. NpyHeader.Magic.ToArray().Concat(new byte[length]).Take(length)];
        string[] paths =
            [.. Enumerable.Range(0, Antennas).Select(at => folder.Write($"{at}.dat", [.. header, .. Cf32(OfAntenna(at))]))];
        using ArrayFile file = ArrayFile.Open(paths, new SampleStreamOptions { Format = "cf32", HeaderBytes = length });

        Assert.Equal(Expected, file.ReadBlocks(null, null, null, Slots));
        Refused(
            () => ArrayFile.Open(paths, new SampleStreamOptions { Format = "cf32", HeaderBytes = 80_000 }), "leaves no samples");
        Refused(
            () => ArrayFile.Open([Fixture("c64.npy")], new SampleStreamOptions { HeaderBytes = length }), "is for raw samples");
    }

    [Fact]
    public void An_offset_is_skipped_and_a_partial_block_is_reported()
    {
        string path = folder.Write("x.cf32", [.. new byte[2 * 24], .. Cf32(Interleaved), .. new byte[3 * 24 + 5]]);
        using ArrayFile file = ArrayFile.Open([path], new SampleStreamOptions { Antennas = Antennas, Offset = 2 });
        using ArrayReader reader = file.ReadBlocks(blockLength: Slots);

        Assert.Equal(Expected, reader.Drain());
        Assert.Equal(3, reader.LeftOver);
        Assert.StartsWith("The last 5 bytes", Assert.Single(file.Notes), StringComparison.Ordinal);
    }

    [Fact]
    public void A_file_for_each_antenna_is_cut_to_the_shortest()
    {
        string[] paths = [.. Enumerable.Range(0, Antennas).Select(antenna =>
            folder.Write($"{antenna}.cf32", Cf32([0, .. OfAntenna(antenna), .. new Complex[antenna]])))];
        using ArrayFile file = ArrayFile.Open(paths, new SampleStreamOptions { Antennas = Antennas, Offset = 1 });

        Assert.Equal(Expected, file.ReadBlocks(null, null, Antennas, Slots));
        Assert.Contains("from 21 to 23 samples", Assert.Single(file.Notes), StringComparison.Ordinal);
    }

    [Fact]
    public void What_raw_samples_do_not_say_is_asked_for()
    {
        string path = folder.Write("x.cf32", Cf32(Interleaved));
        using ArrayFile unknown = ArrayFile.Open(path), known = ArrayFile.Open(path, Antennas);

        Refused(() => unknown.ReadBlocks(blockLength: Slots), "--antennas");
        Refused(() => known.ReadBlocks(), "--block-length");
        Refused(() => known.ReadBlocks(blockLength: 21), "20 samples per antenna, too few");
        Refused(() => ArrayFile.Open([path], new SampleStreamOptions { Offset = 60 }), "leaves none");
        Refused(() => ArrayFile.Open([path], new SampleStreamOptions { Format = "cf31" }), "cf32, cf64");
    }

    [Theory]
    [InlineData(1, 0, 0, 0)]
    [InlineData(1, 3, 95, 3)]
    [InlineData(2000, 700, 24, 1)]
    [InlineData(546, 0, 1, 1)]
    public async Task A_pipe_streams_and_reports_its_partial_block(int repeats, int offset, int extraBytes, int leftOver)
    {
        byte[] bytes = [.. new byte[24 * offset],
            .. Cf32(Enumerable.Repeat(Interleaved, repeats).SelectMany(part => part)), .. new byte[extraBytes]];
        await ThroughPipe(bytes, new SampleStreamOptions { Format = "cf32", Antennas = Antennas, Offset = offset }, file =>
        {
            using ArrayReader reader = file.ReadBlocks(blockLength: Slots);
            Assert.Null(reader.Count);
            Assert.True(reader.Drain(7).SequenceEqual(Enumerable.Repeat(Expected, repeats).SelectMany(part => part)));
            Assert.Equal(leftOver, reader.LeftOver);
        });
    }

    [Fact]
    public Task A_pipe_with_no_whole_block_is_refused() =>
        ThroughPipe(new byte[95], new SampleStreamOptions { Format = "cf32", Antennas = Antennas }, file =>
            Refused(() => file.ReadBlocks(null, null, Antennas, Slots), "before its first block"));

    [Fact]
    public Task A_pipe_may_carry_any_other_format() =>
        ThroughPipe(File.ReadAllBytes(Fixture("octave_hdf5.h5")), new SampleStreamOptions(), file =>
            Assert.Equal(Expected, file.ReadBlocks(null, null, null, null)));

    private static async Task ThroughPipe(byte[] bytes, SampleStreamOptions options, Action<ArrayFile> check)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs /dev/fd");
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        using Microsoft.Win32.SafeHandles.SafePipeHandle readingEnd = pipe.ClientSafePipeHandle;
        string path = $"/dev/fd/{pipe.GetClientHandleAsString()}";
        Task writing = Task.Run(() =>
        {
            pipe.Write(bytes);
            pipe.Dispose();
        });
        using ArrayFile file = ArrayFile.Open([path], options);
        check(file);
        await writing;
    }
}
