using System.CommandLine;

namespace Nocsi.Cli.Tests;

public class ToolTests
{
    private static readonly string Version = typeof(Detector).Assembly.GetName().Version!.ToString(3);

    [Fact]
    public void Every_command_has_a_version_and_help_with_examples_that_parse()
    {
        ToolCommand[] commands = Tool.Commands();
        string overview = ToolRun.Of("--help").Succeeds().Output;
        Assert.Equal(Version, ToolRun.Of("--version").Succeeds().Output.Trim());
        foreach (ToolCommand command in commands)
        {
            Assert.Contains($"  nocsi {command.Name} ", overview, StringComparison.Ordinal);
            Assert.Contains(command.Examples[^1], ToolRun.Of(command.Name, "--help").Succeeds().Output, StringComparison.Ordinal);
            Assert.Equal(Version, ToolRun.Of(command.Name, "--version").Succeeds().Output.Trim());
            Assert.All(command.Examples, example => Usage.Check(command.Parse(example["nocsi ".Length..])));
        }
    }

    [Theory]
    [InlineData("probe a --snr -11:1:-4 --count 1e3", "a -11:1:-4 1000")]
    [InlineData("probe - --snr=-3 --count 1_000", "- -3 1000")]
    [InlineData("probe @a --snr -.5,-1", "@a -.5,-1 ")]
    [InlineData("probe -- --odd", "--odd  ")]
    public void Values_reach_the_command_as_typed(string line, string seen) =>
        Assert.Equal(seen + Environment.NewLine, Run(line).Succeeds().Output);

    [Theory]
    [InlineData("", "No command")]
    [InlineData("prob", "Unknown command 'prob'. Use one of: probe")]
    [InlineData("probe", "FILE is missing")]
    [InlineData("probe a --cuont 3", "Unknown option '--cuont'")]
    [InlineData("probe a --counts 3", "Did you mean --count?")]
    [InlineData("probe a --count", "--count needs a value")]
    [InlineData("probe a --count 1 --count 2", "--count is given twice")]
    [InlineData("probe a --count 1.5", "Give a whole number")]
    [InlineData("probe a --count -1", "Give at least 1")]
    [InlineData("probe a --count 1e9", "limit of 5000")]
    public void A_wrong_command_line_gets_one_message(string line, string phrase) =>
        Assert.Empty(Run(line).IsRefused(phrase).Output);

    [Fact]
    public void Failures_of_the_machine_exit_1_without_a_stack_trace()
    {
        Exception[] failures =
            [new IOException("No space left on device"), new AggregateException(new InsufficientMemoryException())];
        ToolRun[] runs = [.. failures.Select(failure => Run("probe a", failure))];
        Assert.All(runs, run => Assert.Equal((1, 1), (run.ExitCode, run.Messages.Count('\n'))));
        Assert.Contains("No space left", runs[0].Messages, StringComparison.Ordinal);
        Assert.Contains("Out of memory", runs[1].Messages, StringComparison.Ordinal);
    }

    [Fact]
    public void Escape_sequences_in_a_message_stay_text() =>
        Run("probe a", new InvalidInputException("a\e[2Jb")).IsRefused("a?[2Jb");

    private static ToolRun Run(string line, Exception? failure = null) =>
        ToolRun.Of([new Probe(failure)], line.Split(' ', StringSplitOptions.RemoveEmptyEntries), CancellationToken.None);

    private sealed class Probe : ToolCommand
    {
        private readonly Argument<string[]> files = new("FILE") { Description = "Some files.", Arity = ArgumentArity.OneOrMore };
        private readonly Option<string?> snr = TypedOption.Text("--snr", "DB", "A range.");
        private readonly Option<int?> count = TypedOption.Int("--count", "N", "A count.", most: 5000);
        private readonly Exception? failure;

        public Probe(Exception? failure)
            : base("probe", "Prints its arguments.", "nocsi probe a")
        {
            this.failure = failure;
            Add(files);
            AddAll(snr, count);
        }

        public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
        {
            terminal.Print($"{parsed.GetRequiredValue(files)[0]} {parsed.GetValue(snr)} {parsed.GetValue(count)}");
            return failure is null ? ExitCode.Done : throw failure;
        }
    }
}
