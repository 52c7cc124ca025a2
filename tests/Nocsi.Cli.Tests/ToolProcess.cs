using System.Diagnostics;
using System.Text;

namespace Nocsi.Cli.Tests;

/// <summary>The tool as a process of its own.</summary>
internal sealed class ToolProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Process process;
    private readonly Task<string> output;
    private readonly StringBuilder messages = new();

    /// <param name="args">The words after <c>nocsi</c>.</param>
    /// <param name="shellSetup">Commands for a POSIX shell to run first, such as a <c>ulimit</c>.</param>
    public ToolProcess(string[] args, string? shellSetup = null)
    {
        string[] tool =
            [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", typeof(Tool).Assembly.Location, .. args];
        string[] words = shellSetup is null ? tool : ["sh", "-c", $"{shellSetup}; exec \"$@\"", "sh", .. tool];
        process = new Process
        {
            StartInfo = new(words[0], words[1..])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            },
        };
        process.ErrorDataReceived += (_, line) =>
        {
            lock (messages)
                messages.Append(line.Data).Append('\n');
        };
        process.Start();
        process.BeginErrorReadLine();
        output = process.StandardOutput.ReadToEndAsync();
    }

    public Stream Input => process.StandardInput.BaseStream;

    private string Messages
    {
        get
        {
            lock (messages)
                return messages.ToString();
        }
    }

    public void WaitForMessage(string phrase) => WaitUntil(() => Messages.Contains(phrase, StringComparison.Ordinal));

    public void WaitUntil(Func<bool> condition)
    {
        var clock = Stopwatch.StartNew();
        for (; !condition(); Thread.Sleep(20))
            Assert.True(!process.HasExited && clock.Elapsed < Patience, $"The awaited moment never came. Messages: {Messages}");
    }

    /// <summary>Sends a signal by its name, such as <c>INT</c>, <c>TERM</c> or <c>KILL</c>.</summary>
    public void Signal(string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "needs POSIX signals");

        // A shell's background jobs ignore SIGINT, and so do their children. The tool treats SIGTERM alike.
        name = name == "INT" && IgnoresInterrupt() ? "TERM" : name;
        using Process kill = Process.Start("sh", ["-c", $"kill -s {name} {process.Id}"]);
        kill.WaitForExit();
    }

    /// <summary>
    /// For a result that must equal another process's to the last bit: the compiled program may use wider vectors than this one.
    /// </summary>
    public static ToolRun Run(string[] args)
    {
        using var tool = new ToolProcess(args);
        return tool.WaitForExit();
    }

    public ToolRun WaitForExit()
    {
        Assert.True(process.WaitForExit(Patience), $"The tool did not end. Messages: {Messages}");
        process.WaitForExit();
        return new ToolRun(process.ExitCode, output.GetAwaiter().GetResult(), Messages);
    }

    public void Dispose()
    {
        process.Kill();
        process.Dispose();
    }

    private bool IgnoresInterrupt() =>
        OperatingSystem.IsLinux() && File.ReadLines($"/proc/{process.Id}/status")
            .Any(line => line.Split('\t') is ["SigIgn:", var mask] && (Convert.ToUInt64(mask, 16) & 2) != 0);
}
