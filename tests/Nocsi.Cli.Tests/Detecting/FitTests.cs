using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.Cli.Tests;

public sealed class FitTests : IDisposable
{
    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("loud-antenna.npy", "qpsk", "unequal-noise", "--noise estimate")]
    [InlineData("gains.npy", "qpsk", "unequal-noise", "--noise estimate")]
    [InlineData("interferer.npy", "qpsk", "interference", "--noise estimate")]
    [InlineData("dc.npy", "qpsk", "dc-offset", "--noise estimate")]
    [InlineData("mirrored.npz", "qpsk", "mirrored", "--mirror")]
    public void A_fault_is_named_with_the_option_that_receives_through_it(string file, string modulation, string code, string fix)
    {
        A_fault_is_named(file, modulation, code, fix);
        ToolRun run = bench.Run(
            $"detect --json --strict --modulation {modulation} {fix}", TestPaths.Shared($"faults/{file}"),
            "--sent", TestPaths.Shared($"faults/sent/{Path.ChangeExtension(file, "npy")}")).Succeeds();

        Assert.InRange(run.Json.GetProperty("ser").GetDouble(), 0, 0.006);
        Assert.Equal(300, run.Json.GetProperty("proven").GetInt32());
        Assert.Equal(0, run.Json.GetProperty("warnings").GetArrayLength());
    }

    [Theory]
    [InlineData("pilot-scale.npz", "16qam", "pilots", "3+3j")]
    [InlineData("pilot-turn.npz", "qpsk", "pilots", "--pilots")]
    [InlineData("pilot-slot.npy", "16qam --pilot-slots 1", "pilots", "--pilot-slots 0")]
    [InlineData("modulation.npy", "qpsk", "constellation", "--modulation 16qam")]
    [InlineData("axes.npy", "qpsk", "axes", "block,slot,antenna")]
    [InlineData("drift.npy", "qpsk", "drift", "--detector joint")]
    public void A_fault_is_named(string file, string modulation, string code, string phrase)
    {
        ToolRun run = bench.Run($"detect --json --modulation {modulation}", TestPaths.Shared($"faults/{file}")).Succeeds();
        var warning = Assert.Single(run.Json.GetProperty("warnings").EnumerateArray());

        Assert.Equal(code, warning.GetProperty("code").GetString());
        Assert.Contains(phrase, warning.GetProperty("message").GetString(), StringComparison.Ordinal);
        Assert.Contains($"({code}): {warning.GetProperty("message").GetString()}", run.Messages, StringComparison.Ordinal);
    }

    [Fact]
    public void A_warning_stands_beside_the_proofs_and_exits_4_only_on_request()
    {
        WriteInterfered(count: 100);
        ToolRun run = bench.Run("detect ~in.npz --modulation qpsk --detector ls --strict --require-proof --out ~out.npz");

        Assert.Equal(4, run.ExitCode);
        Assert.Equal([100, 6], bench.Read("out.npz", "symbols").Shape);
        Assert.Matches(
            "Proven +100 of 100, but .* interference", bench.Run("detect ~in.npz --modulation qpsk").Succeeds().Output);
    }

    [Theory]
    [InlineData("noise.npz")]
    [InlineData("noise.mat")]
    public void A_covariance_is_read_from_a_file(string file)
    {
        Complex[] direction = WriteInterfered(count: 100);
        Complex[] covariance =
            [.. Enumerable.Range(0, 16)
                .Select(at => direction[at / 4] * Complex.Conjugate(direction[at % 4]) + (at % 5 == 0 ? 0.01 : 0))];
        bench.Write(file, ("covariance", covariance, [4, 4]));
        ToolRun run = bench.Run($"detect ~in.npz --modulation qpsk --noise ~{file} --strict --json --plot ~link.svg").Succeeds();

        Assert.InRange(run.Json.GetProperty("ser").GetDouble(), 0, 0.005);
        Assert.InRange(run.Json.GetProperty("evm").GetDouble(), 0.02, 0.12);
    }

    [Fact]
    public void Noise_that_does_not_suit_the_run_is_refused()
    {
        WriteInterfered(count: 5);
        bench.Write("variances.npy", ("noise", [1, 2, 3, 4], [4]));
        bench.Write("small.npy", ("noise", [1, 0, 0, 1], [2, 2]));

        bench.Run("detect ~in.npz --modulation qpsk --noise ~variances.npy").Succeeds();
        bench.Run("detect ~in.npz --modulation qpsk --noise ~small.npy").IsRefused("wrong shape", "4 rows");
        bench.Run("detect ~in.npz --modulation qpsk --noise estimated").IsRefused("white, estimate");
        bench.Run("detect ~in.npz --modulation qpsk --noise ~variances.npy --frame renew").IsRefused("--frame");
        bench.Run("detect ~in.npz --modulation qpsk --noise ~variances.npy --out ~variances.npy").IsRefused("variances.npy");
    }

    [Fact]
    public void A_pipe_and_any_threads_learn_the_same_noise()
    {
        // More blocks than the estimate takes, so that the pipe goes on after those that were held back.
        int count = NoiseModel.BlocksToLearn(4, 6) + 300;
        WriteInterfered(count);
        Complex[] blocks = bench.Read("in.npz", "received").Values;
        Complex[] stream = [.. Enumerable.Range(0, blocks.Length).Select(at => blocks[at - at % 24 + at % 4 * 6 + at / 4 % 6])];
        const string Options = "--modulation qpsk --noise estimate --mirror --soft";
        ToolProcess.Run(bench.Words($"detect ~in.npz {Options} --threads 1 --out ~one.npz")).Succeeds();
        ToolProcess.Run(bench.Words($"detect ~in.npz {Options} --threads 5 --out ~five.npz")).Succeeds();
        using var tool =
            new ToolProcess(bench.Words($"detect - --format cf64 --antennas 4 --block-length 6 {Options} --out ~pipe.npz"));
        tool.Input.Write(MemoryMarshal.AsBytes(stream.AsSpan()));
        tool.Input.Close();
        tool.WaitForExit().Succeeds();

        Assert.Equal(File.ReadAllBytes(bench["one.npz"]), File.ReadAllBytes(bench["five.npz"]));
        Assert.Equal(File.ReadAllBytes(bench["one.npz"]), File.ReadAllBytes(bench["pipe.npz"]));
    }

    /// <summary>Writes <c>in.npz</c>, with noise of variance 0.01 and an interferer of variance 1. Returns its channel.</summary>
    private Complex[] WriteInterfered(int count)
    {
        var random = new Random(3);
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 4, slots: 6, snrDb: 20, count);
        Complex[] direction = [2, new(0, 3), new(1, -2), new(-1, 1)];
        Complex[] wave = [.. blocks.Sent.Select(_ => RandomBlocks.Gaussian(random))];
        Complex[] received =
            [.. blocks.Samples.Select((sample, at) => sample + direction[at / 6 % 4] * wave[at / 24 * 6 + at % 6])];
        bench.Write("in.npz", ("received", received, [count, 4, 6]), ("sent", blocks.Sent, [count, 6]));
        return direction;
    }
}
