using System.Text.Json;

namespace Nocsi.Cli.Tests;

/// <summary>What one run of the tool did.</summary>
internal sealed record ToolRun(int ExitCode, string Output, string Messages)
{
    /// <summary>Standard output, which must be one JSON value.</summary>
    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Output);

    /// <summary>Runs the tool in this process, which is quick. <see cref="ToolProcess"/> is for signals and pipes.</summary>
    public static ToolRun Of(params string[] args) => Of(Tool.Commands(), args, TestContext.Current.CancellationToken);

    public static ToolRun Of(ToolCommand[] commands, string[] args, CancellationToken cancellation)
    {
        using StringWriter output = new(), messages = new();
        int code = Tool.Run(commands, args, new Terminal(output, TextWriter.Synchronized(messages)), cancellation);
        return new ToolRun(code, output.ToString(), messages.ToString());
    }

    public ToolRun Succeeds()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Messages}");
        return this;
    }

    /// <summary>Asserts exit code 2 and one message, which holds each of the given phrases.</summary>
    public ToolRun IsRefused(params string[] phrases)
    {
        Assert.True(ExitCode == 2, $"Exit code {ExitCode}: {Messages}");
        string message = Assert.Single(Messages.Split('\n'), line => line.StartsWith("nocsi: ", StringComparison.Ordinal));
        Assert.All(phrases, phrase => Assert.Contains(phrase, message, StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", Messages, StringComparison.Ordinal);
        return this;
    }
}
