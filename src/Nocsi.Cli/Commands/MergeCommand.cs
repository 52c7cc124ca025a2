using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi merge</c>: one run from its shards.</summary>
internal sealed class MergeCommand : ToolCommand
{
    private readonly SweepOutput output = new();
    private readonly Argument<string[]> shards =
        new("DIR") { Description = "The folders of all the shards.", Arity = ArgumentArity.OneOrMore };

    public MergeCommand()
        : base("merge", "Join the shards of a simulation.", "nocsi merge shard-0 shard-1 shard-2 shard-3 --out qpsk")
    {
        Add(shards);
        AddAll(output.All);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = output.Folder(parsed);
        RunRecord record = ShardMerge.Join(parsed.GetRequiredValue(shards));
        cancellation.ThrowIfCancellationRequested();
        using RunFolder folder = RunFolder.Claim(path, record.Scenario, record.Shard);
        folder.Save(record);
        output.Present(record, parsed, terminal);
        return ExitCode.Done;
    }
}
