using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi merge</c>: one run from its shards.</summary>
internal sealed class MergeCommand : ToolCommand
{
    private readonly SweepOutput output = new();
    private readonly Option<string?> folder = TypedOption.Text("--out", "DIR", "The folder for the joined results.");
    private readonly Argument<string[]> shards =
        new("DIR") { Description = "The folders of all the shards.", Arity = ArgumentArity.OneOrMore };

    public MergeCommand()
        : base("merge", "Join the shards of a simulation.", "nocsi merge shard-0 shard-1 shard-2 shard-3 --out qpsk")
    {
        Add(shards);
        AddAll(folder, output.NoPlot);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = parsed.GetValue(folder)
            ?? throw new InvalidInputException("--out is missing. Give a folder for the results.");
        output.Present(SweepResult.Merge(parsed.GetRequiredValue(shards), path), path, parsed, terminal);
        return ExitCode.Done;
    }
}
