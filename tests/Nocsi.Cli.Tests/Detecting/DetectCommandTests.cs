using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace Nocsi.Cli.Tests;

public sealed class DetectCommandTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Many_batches_give_what_one_call_of_the_library_gives()
    {
        var blocks = RandomBlocks.Draw(Constellation.Qam16, antennas: 12, slots: 6, snrDb: 4, count: 700);
        bench.Write("in.npz", ("received", Widen(blocks), [700, 12, 6]), ("sent", blocks.Sent, [700, 6]));
        JsonElement summary = bench.Run("detect ~in.npz --modulation 16-QAM --soft --json --out ~out.npz").Succeeds().Json;
        DetectionResult expected = new Detector(blocks.Constellation, blocks.Pilots, new() { Soft = true })
            .Detect(Widen(blocks), antennas: 12, cancellationToken: TestContext.Current.CancellationToken);

        Assert.Equal(expected.Symbols, bench.Read("out.npz", "symbols").Values);
        Assert.Equal(expected.Channel, bench.Read("out.npz", "channel").Values);
        Assert.Equal(expected.BeamformingWeights(699), bench.Read("out.npz", "beamforming_weights").Values[^12..]);
        Assert.Equal(expected.UpperBound, bench.Read("out.npz", "upper_bound").Reals);
        Assert.Equal(expected.Llr.ToArray().Select(llr => (double)llr), bench.Read("out.npz", "llr").Reals);
        Assert.Equal([700, 5, 4], bench.Read("out.npz", "bits").Shape);
        Assert.Equal([1], bench.Read("out.npz", "format_version").Reals);

        int errors = expected.Symbols.ToArray().Zip(blocks.Sent).Count(pair => pair.First != pair.Second);
        Assert.Equal(
            [700, 12, 6, 700, errors],
            "blocks antennas slots proven symbol_errors".Split(' ').Select(key => summary.GetProperty(key).GetInt32()));
        Assert.Equal(errors / 3500.0, summary.GetProperty("ser").GetDouble());
        Assert.Equal(4, summary.GetProperty("snr_db").GetDouble(), tolerance: 0.3);
    }

    [Theory]
    [InlineData("qpsk_n16_t8", "qpsk --detector sphere --restart infinite")]
    [InlineData("16qam_n8_t6_two_pilots", "16qam --detector tsa")]
    [InlineData("qpsk_n100_t20", "qpsk")]
    public void Known_answers_are_found_with_the_pilots_of_the_file(string name, string options)
    {
        string vectors = TestPaths.Vector(name);
        ToolRun run = bench.Run($"detect --require-proof --out ~out.npz --modulation {options}", vectors).Succeeds();

        Assert.Contains("Taking the pilots from 'pilots'", run.Messages, StringComparison.Ordinal);
        Assert.All(
            Stored.Read(vectors, "symbols").Values.Zip(bench.Read("out.npz", "symbols").Values),
            pair => Assert.InRange((pair.First - pair.Second).Magnitude, 0, 1e-6));
    }

    [Fact]
    public void Pilots_that_differ_from_block_to_block_pad_the_bits()
    {
        // Only the last of many batches has a block with a single pilot.
        Complex[] values =
            [.. Enumerable.Range(0, 600).SelectMany(block => new Complex[] { 0, block < 599 ? 2 : 0, 0, Complex.ImaginaryOne })];
        var blocks = RandomBlocks.Draw(
            Constellation.Qpsk, Pilots.PerBlock(values, slots: 4), antennas: 8, snrDb: 30, count: 600, new Random(1));
        bench.Write("in.npy", ("samples", Widen(blocks), [600, 8, 4]));
        bench.Write("known.npz", ("sent", blocks.Sent, [600, 4]), ("pilots", values, [600, 4]));
        ToolRun run =
            bench.Run("detect ~in.npy --modulation qpsk --pilots ~known.npz --sent ~known.npz --soft --json --out ~out.npz");

        Assert.Equal(0, run.Succeeds().Json.GetProperty("bit_errors").GetInt32());
        (Stored bits, Stored llr) = (bench.Read("out.npz", "bits"), bench.Read("out.npz", "llr"));
        Assert.Equal([600, 3, 2], bits.Shape);
        Assert.Equal([-1, -1], bits.Reals[4..6]);
        Assert.DoesNotContain(-1, bits.Reals[^6..]);
        Assert.Equal(bits.Reals.Select(bit => bit < 0 ? 0 : 2 * (int)bit - 1), llr.Reals.Select(Math.Sign));
    }

    [Fact]
    public void A_square_matlab_array_of_pilots_is_read_the_way_round_that_keeps_their_slots()
    {
        Complex[] values = [.. Enumerable.Range(0, 16).Select(at => at % 4 == 1 ? new Complex(1, at) : 0)];
        var blocks = RandomBlocks.Draw(
            Constellation.Qpsk, Pilots.PerBlock(values, slots: 4), antennas: 8, snrDb: 40, count: 4, new Random(1));
        bench.Write("in.npy", ("samples", Widen(blocks), [4, 8, 4]));
        foreach (Complex[] stored in new[] { values, [.. values.Select((_, at) => values[at % 4 * 4 + at / 4])] })
        {
            bench.Write("pilots.mat", ("p", stored, [4, 4]));
            bench.Run("detect ~in.npy --modulation qpsk --pilots ~pilots.mat --out ~out.npz").Succeeds();
            Assert.Equal(blocks.Sent, bench.Read("out.npz", "symbols").Values);
        }
    }

    [Fact]
    public void Several_users_add_an_axis_and_matlab_puts_the_block_last()
    {
        const string Link = "--modulation qpsk --users 3 --pilot-slots 0,2,4 --antennas 16 --block-length 9";
        bench.Run($"generate {Link} --blocks 5 --snr 20 --out ~in.mat").Succeeds();
        bench.Run("detect ~in.mat --modulation qpsk").IsRefused("--users 3");
        ToolRun run = bench.Run("detect ~in.mat --modulation qpsk --users 3 --out ~out.mat").Succeeds();

        Assert.Contains("as antenna,slot,block", run.Messages, StringComparison.Ordinal);
        Assert.Equal(bench.Read("in.mat", "sent").Values, bench.Read("out.mat", "symbols").Values);
        Assert.Equal([3, 6, 2, 5], bench.Read("out.mat", "bits").Shape);
        Assert.Equal([3, 16, 5], bench.Read("out.mat", "channel").Shape);
    }

    [Fact]
    public void A_table_has_a_row_for_each_slot()
    {
        bench.Write("in.npy", ("samples", [3, -3, 3, 3], [1, 4]));
        bench.Run("detect ~in.npy --modulation bpsk --pilot-slots 2 --detector exhaustive --out ~out.csv").Succeeds();
        string[][] rows = [.. File.ReadLines(bench["out.csv"]).Select(line => line.Split(','))];
        IEnumerable<string> Column(string name) => rows[1..].Select(row => row[Array.IndexOf(rows[0], name)]);

        Assert.Equal(["1", "-1", "1", "1"], Column("symbols_re"));
        Assert.Equal(["0", "1", "-1", "0"], Column("bits_0"));
        Assert.Equal(["36", "36", "36", "36"], Column("objective"));
        Assert.Equal("0", Column("nodes_per_layer").ElementAt(2));
    }

    [Fact]
    public void A_raw_stream_is_cut_into_blocks_from_a_file_or_a_pipe()
    {
        var blocks = RandomBlocks.Draw(Constellation.Psk8, antennas: 3, slots: 5, snrDb: 40, count: 40);
        IEnumerable<Complex32> interleaved =
            Enumerable.Range(0, 600).Select(at => blocks.Block(at / 15)[at % 3 * 5 + at / 3 % 5]);
        Complex32[] stream = [.. new Complex32[6], .. interleaved, .. new Complex32[12]];
        File.WriteAllBytes(bench["rx.cf32"], MemoryMarshal.AsBytes(stream.AsSpan()));
        const string Options = "--antennas 3 --block-length 5 --offset 2 --modulation 8psk";

        ToolRun run = ToolProcess.Run(bench.Words($"detect ~rx.cf32 {Options} --out ~file.npz")).Succeeds();
        Assert.Contains("last 4 samples", run.Messages, StringComparison.Ordinal);
        Assert.Equal(blocks.Sent, bench.Read("file.npz", "symbols").Values);

        using var tool = new ToolProcess(bench.Words($"detect - --format cf32 {Options} --out ~pipe.npz"));
        tool.Input.Write(MemoryMarshal.AsBytes(stream.AsSpan()));
        tool.Input.Close();
        Assert.Contains("last 4 samples", tool.WaitForExit().Succeeds().Messages, StringComparison.Ordinal);
        Assert.Equal(File.ReadAllBytes(bench["file.npz"]), File.ReadAllBytes(bench["pipe.npz"]));
    }

    [Fact]
    public void An_unproven_block_exits_3_only_on_request_and_is_still_written()
    {
        bench.Run("generate --modulation 16qam --antennas 4 --block-length 12 --blocks 9 --snr -5 --out ~in.npz").Succeeds();
        ToolRun run = bench.Run("detect ~in.npz --modulation 16qam --max-work 10").Succeeds();
        Assert.Contains("--max-work", run.Messages, StringComparison.Ordinal);
        Assert.Equal(3, bench.Run("detect ~in.npz --modulation 16qam --max-work 1e1 --require-proof --out ~out.npz").ExitCode);
        Assert.Contains(0, bench.Read("out.npz", "proven").Reals);
    }

    [Fact]
    public void Blocks_of_zeros_give_finite_results_and_a_plot()
    {
        bench.Write("in.npy", ("samples", new Complex[24], [2, 3, 4]));
        JsonElement summary = bench.Run("detect ~in.npy --modulation qpsk --soft --json --out ~out.npz --plot ~link.svg")
            .Succeeds().Json;

        Assert.Equal(JsonValueKind.Null, summary.GetProperty("snr_db").ValueKind);
        foreach (string array in "symbols llr channel beamforming_weights objective noise_variance".Split(' '))
            Assert.All(bench.Read("out.npz", array).Values, value => Assert.True(Complex.IsFinite(value)));
        Assert.Contains("<svg", File.ReadAllText(bench["link.svg"]), StringComparison.Ordinal);
    }

    [Fact]
    public void The_shipped_example_is_proven_and_the_first_result_format_is_still_written()
    {
        string example = Path.Combine(TestPaths.Root, "examples", "data", "qpsk.npz");
        string stored = Path.Combine(TestPaths.Root, "tests", "Nocsi.Cli.Tests", "Detecting", "result-version1.npz");
        bench.Run("detect --modulation qpsk --require-proof --out ~out.npz", example).Succeeds();

        const string Arrays = "symbols indices bits channel objective upper_bound noise_variance proven format_version";
        foreach (string name in Arrays.Split(' '))
        {
            (Stored then, Stored now) = (Stored.Read(stored, name), bench.Read("out.npz", name));
            Assert.Equal(then.Shape, now.Shape);
            Assert.All(
                then.Values.Zip(now.Values),
                pair => Assert.InRange((pair.First - pair.Second).Magnitude, 0, 1e-4 * (1 + pair.First.Magnitude)));
        }
    }

    private static Complex[] Widen(RandomBlocks blocks) => [.. blocks.Samples.Select(sample => (Complex)sample)];
}
