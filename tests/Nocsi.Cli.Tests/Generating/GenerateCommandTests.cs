using System.Numerics;

namespace Nocsi.Cli.Tests;

public sealed class GenerateCommandTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_samples_are_the_channel_times_the_symbols_plus_noise_at_the_snr()
    {
        const string Link = "--modulation 16qam --antennas 7 --block-length 5 --pilot-slots first";
        bench.Run($"generate {Link} --blocks 300 --snr -3 --out ~a.npz").Succeeds();
        (Complex[] sent, Complex[] channel) = (bench.Read("a.npz", "sent").Values, bench.Read("a.npz", "channel").Values);
        Stored received = bench.Read("a.npz", "received");

        Assert.Equal([300, 7, 5], received.Shape);
        Assert.Equal([Constellation.Qam16.Corner, 0, 0, 0, 0], bench.Read("a.npz", "pilots").Values);
        IEnumerable<Complex> noise =
            received.Values.Select((sample, at) => sample - channel[at / 5] * sent[at / 35 * 5 + at % 5]);
        Assert.Equal(2, noise.Average(value => value.Magnitude * value.Magnitude), tolerance: 0.08);
    }

    [Fact]
    public void The_seed_alone_fixes_each_block()
    {
        Complex[] Draw(string options)
        {
            bench.Run($"generate --modulation qpsk --antennas 200 --block-length 200 {options} --out ~blocks.npy").Succeeds();
            return bench.Read("blocks.npy", "blocks").Values;
        }

        // Thirty such blocks take two batches.
        Complex[] first = Draw("--blocks 30 --threads 1");
        Assert.True(first.AsSpan().StartsWith(Draw("--blocks 27 --threads 2")));
        Assert.False(first.AsSpan().StartsWith(Draw("--blocks 1 --seed 2")));
        Assert.Equal(30, first.Chunk(40_000).DistinctBy(block => block[0]).Count());
    }

    [Theory]
    [InlineData("--modulation qpsk", "--out is missing")]
    [InlineData("--modulation qpsk --out ~a.csv", ".npz, .mat or .npy")]
    [InlineData("--modulation qpsk --antennas 8193 --out ~a.npz", "limit of 8192")]
    [InlineData("--modulation qpsk --snr -500 --out ~a.npz", "past the limit")]
    [InlineData("--modulation qpsk --users 4 --block-length 3 --out ~a.npz", "longer blocks")]
    public void Wrong_usage_leaves_no_file(string options, string phrase)
    {
        bench.Run($"generate {options}").IsRefused(phrase);
        Assert.Empty(bench.Files);
    }
}
