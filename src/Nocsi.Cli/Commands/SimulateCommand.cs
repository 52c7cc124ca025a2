using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi simulate</c>: error rates over SNR, antennas and block length.</summary>
internal sealed class SimulateCommand : ToolCommand
{
    private readonly SettingOptions options = new(SimulationSettings.ForSweep);
    private readonly SweepOutput output = new();
    private readonly Option<string?> scenarioFile = TypedOption.Text(
        "--scenario", "FILE.toml", "Reads options from a file, as in block_length = [8, 20]. The command line overrides it.");

    public SimulateCommand()
        : base(
            "simulate", "Measure error rates over SNR, antennas and block length. The same command resumes a run.",
            "nocsi simulate --modulation qpsk --antennas 50,100 --block-length 20 --snr -11:1:-4 --detector ml,ls --out qpsk",
            "nocsi simulate --modulation 16qam --users 4 --antennas 64 --block-length 24 --snr 0,2,4 --blocks 1e4 --out users",
            "nocsi simulate --pusch examples/links/wide.toml --antennas 4 --channel tdlc300 --doppler 100 --snr -9:-7 --out wide",
            "nocsi simulate --scenario examples/scenarios/qpsk.toml --shard 0/4 --out shard-0") =>
        AddAll([scenarioFile, .. options.All, output.NoPlot]);

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        SimulationSettings settings = options.Read(parsed, terminal);
        if (parsed.GetValue(scenarioFile) is { } file)
            ScenarioFile.Read(file, settings);
        if (parsed.GetValue<string?>("--shard") is null && ShardChoice.FromSlurm(Environment.GetEnvironmentVariable) is { } task)
        {
            terminal.Say($"Running shard {task}, from Slurm's array variables. --shard 0/1 would run the whole sweep.");
            settings.Set("shard", $"{task}");
        }

        (Scenario scenario, SweepOptions where) = (settings.ToScenario(), settings.ToSweepOptions());
        string path = where.Folder ?? throw new InvalidInputException("--out is missing. Give a folder for the results.");
        using var run = new SweepRun(scenario, where);
        terminal.SayAll(run.Notes);

        SweepResult result;
        try
        {
            using var display = new SweepDisplay(terminal);
            result = run.Run(display.Show, cancellation);
        }
        catch (OperationCanceledException)
        {
            terminal.Say($"The counts so far are saved in '{path}'. Run the same command to resume.");
            throw;
        }

        output.Present(result, path, parsed, terminal);
        return ExitCode.Done;
    }
}
