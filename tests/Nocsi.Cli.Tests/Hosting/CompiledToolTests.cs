using System.Diagnostics;

namespace Nocsi.Cli.Tests;

public sealed class CompiledToolTests : IDisposable
{
    private const string Line = "detect - --modulation qpsk --out ~r\u00e9sultat.npz";

    private readonly Workbench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void Only_what_the_compiled_program_can_do_is_handed_over()
    {
        Assert.Equal(
            CompiledTool.Commands().Select(command => command.Name),
            Tool.Commands().Select(command => command.Name).Where(name => CompiledTool.Takes([name])));
        Assert.False(CompiledTool.Takes(["detect", "x.npy", "--plot=x.png"]));
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("NOCSI_JIT=1", false)]
    [InlineData("DOTNET_EnableAVX2=0", false)]
    public void The_compiled_program_runs_where_it_suits_and_finds_the_same_symbols(string setting, bool isCompiled)
    {
        TestPaths.Require(
            Directory.GetFiles(AppContext.BaseDirectory, "nocsi-x86-64-v?") is [[.., not '2']],
            "needs the compiled tool: a build with -p:CompileTool=true on Linux, with AVX2 and a C linker");
        string example = Path.Combine(TestPaths.Root, "examples", "data", "qpsk.npz");
        bench.Run("detect --modulation qpsk --out ~expected.npz", example).Succeeds();
        string[] tool = [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", typeof(Tool).Assembly.Location];
        string[] words =
            [$"TMPDIR={bench[""]}", .. setting.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. tool, .. bench.Words(Line)];
        using Process process = Process.Start(new ProcessStartInfo("env", words)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;

        // The draft of the result shows that the command has begun, and it then waits for its input.
        Assert.True(SpinWait.SpinUntil(() => bench.Files.Any(name => name.EndsWith(".part", StringComparison.Ordinal)), 120_000));
        string? program = new FileInfo($"/proc/{process.Id}/exe").LinkTarget;
        using (Stream input = process.StandardInput.BaseStream)
            input.Write(File.ReadAllBytes(example));
        process.WaitForExit();

        Assert.Equal((0, isCompiled), (process.ExitCode, program?.Contains("nocsi-x86-64", StringComparison.Ordinal)));
        Assert.Equal(["expected.npz", "r\u00e9sultat.npz"], bench.Files);
        Assert.Equal(bench.Read("expected.npz", "symbols").Values, bench.Read("r\u00e9sultat.npz", "symbols").Values);
    }
}
