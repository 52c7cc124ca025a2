using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi simulate</c>: error rates over SNR, antennas and block length.</summary>
internal sealed class SimulateCommand : ToolCommand
{
    private readonly SharedOptions shared = new();
    private readonly SweepOutput output = new();
    private readonly ScenarioOptions scenario;
    private readonly Option<Shard?> shard = TypedOption.Parsed(
        "--shard", "I/N", "Runs part I of N, counted from 0. Default: the task's part in a Slurm array, else 0/1.",
        ShardChoice.Parse);

    public SimulateCommand()
        : base(
            "simulate", "Measure error rates over SNR, antennas and block length. The same command resumes a run.",
            "nocsi simulate --modulation qpsk --antennas 50,100 --block-length 20 --snr -11:1:-4 --detector ml,ls --out qpsk",
            "nocsi simulate --modulation 16qam --users 4 --antennas 64 --block-length 24 --snr 0,2,4 --blocks 1e4 --out users",
            "nocsi simulate --scenario examples/scenarios/qpsk.toml --shard 0/4 --out shard-0")
    {
        scenario = new ScenarioOptions(shared);
        AddAll([.. scenario.All, shared.Threads, shard, .. output.All]);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var plan = new SweepPlan(scenario.Read(parsed, terminal), ChooseShard(parsed, terminal));
        string path = output.Folder(parsed);
        using RunFolder folder = RunFolder.Claim(path, plan.Record, plan.Shard);
        terminal.Say(SweepText.Describe(plan.Record.Stop.For(plan.Shard)));
        if (folder.Saved is { } saved)
            terminal.Say(saved.Complete ? $"The run in '{path}' is complete already." : $"Resuming the run in '{path}'.");

        RunRecord record;
        try
        {
            using var display = new SweepDisplay(terminal);
            record = Sweep.Run(plan, folder, shared.ThreadCount(parsed), display.Show, cancellation);
        }
        catch (OperationCanceledException)
        {
            terminal.Say($"The counts so far are saved in '{path}'. Run the same command to resume.");
            throw;
        }

        output.Present(record, parsed, terminal);
        return ExitCode.Done;
    }

    private Shard ChooseShard(ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(shard) is { } given)
            return given;
        if (ShardChoice.FromSlurm(Environment.GetEnvironmentVariable) is not { } task)
            return Shard.Whole;
        terminal.Say($"Running shard {task}, from Slurm's array variables. --shard 0/1 would run the whole sweep.");
        return task;
    }
}
