using System.CommandLine;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi generate</c>: simulated samples, with the symbols and channels that made them.</summary>
internal sealed class GenerateCommand : ToolCommand
{
    // From these on, the user is told how to do without the channel.
    private const long LargeChannelBytes = 100_000_000, LargeChannelRatio = 4;

    private readonly SettingOptions options = new(SimulationSettings.ForGenerator);
    private readonly Option<string?> output =
        TypedOption.Text("--out", "FILE", "The file: .npz, .mat, or .npy for the samples alone.");

    private readonly Option<string?> schedule =
        TypedOption.Text("--out-schedule", "FILE.csv", "With --cell: the schedule, which decode then takes as --pusch.");

    public GenerateCommand()
        : base(
            "generate",
            "Write simulated blocks, OFDM bursts or 5G slots, with the symbols sent and the channels.",
            "nocsi generate --modulation qpsk --antennas 100 --block-length 20 --snr -8 --blocks 1000 --out blocks.npz",
            "nocsi generate --frame renew --modulation 16qam --antennas 8 --snr 12 --out capture.mat",
            "nocsi generate --pusch examples/links/massive.toml --channel tdlc300 --doppler 100 --snr -15 --out slots.npz",
            "nocsi generate --cell --out cell.npz --out-schedule cell.csv") =>
        AddAll([output, schedule, .. options.All]);

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Generator generator = options.Read(parsed, terminal).ToGenerator();
        string path = parsed.GetValue(output)
            ?? throw new InvalidInputException("--out is missing. Give a file such as blocks.npz.");
        OutputFile.Announce(path);
        string? schedulePath = SchedulePath(parsed, generator);
        terminal.SayAll(generator.Notes);

        using var file = new GeneratedFile(path);
        using (var progress = new ProgressDisplay(terminal, "Generating"))
        {
            file.Write(generator, progress, cancellation);
            progress.Report("Writing", fraction: null);
            if (schedulePath is not null)
                ScheduleFile.Save(schedulePath, generator.Schedule!);
            file.Commit(cancellation);
        }

        terminal.Say($"Wrote {generator.Description} to {path}.");
        if (schedulePath is not null)
            terminal.Say($"Wrote the schedule to {schedulePath}.");
        long channel = file.BytesOf("channel");
        if (channel > LargeChannelBytes && channel > LargeChannelRatio * file.BytesOf("received"))
        {
            terminal.Say($"The array 'channel' takes {channel / 1e6:N0} MB, since each layer has a whole grid. " +
                "Leave it out with --no-channel.");
        }

        terminal.Say(Scenario.SnrDefinition);
        return ExitCode.Done;
    }

    private string? SchedulePath(ParseResult parsed, Generator generator)
    {
        if (parsed.GetValue(schedule) is not { } path)
        {
            return !parsed.GetValue<bool>("--cell") ? null : throw new InvalidInputException(
                "--out-schedule is missing. Give a file such as cell.csv, without which the cell cannot be decoded.");
        }

        if (generator.Schedule is null)
            throw new InvalidInputException("--out-schedule needs --cell, --waveform or a schedule. Give one, or leave it out.");
        return Path.GetExtension(path).Equals(".csv", StringComparison.OrdinalIgnoreCase)
            ? path
            : throw new InvalidInputException($"A schedule is a table, but '{path}' is not named like one. End it in .csv.");
    }
}
