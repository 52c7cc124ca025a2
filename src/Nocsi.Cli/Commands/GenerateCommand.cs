using System.CommandLine;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi generate</c>: simulated samples, with the symbols and channels that made them.</summary>
internal sealed class GenerateCommand : ToolCommand
{
    private readonly SettingOptions options = new(SimulationSettings.ForGenerator);
    private readonly Option<string?> output =
        TypedOption.Text("--out", "FILE", "The file: .npz, .mat, or .npy for the samples alone.");

    public GenerateCommand()
        : base(
            "generate",
            "Write simulated blocks, OFDM bursts or 5G slots, with the symbols sent and the channels.",
            "nocsi generate --modulation qpsk --antennas 100 --block-length 20 --snr -8 --blocks 1000 --out blocks.npz",
            "nocsi generate --frame renew --modulation 16qam --antennas 8 --snr 12 --out capture.mat",
            "nocsi generate --pusch examples/links/massive.toml --channel tdlc300 --doppler 100 --snr -15 --out slots.npz") =>
        AddAll([output, .. options.All]);

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Generator generator = options.Read(parsed, terminal).ToGenerator();
        string path = parsed.GetValue(output)
            ?? throw new InvalidInputException("--out is missing. Give a file such as blocks.npz.");
        OutputFile.Announce(path);
        terminal.SayAll(generator.Notes);

        using (var file = new GeneratedFile(path))
        using (var progress = new ProgressDisplay(terminal, "Generating"))
            file.Write(generator, progress, cancellation);
        terminal.Say($"Wrote {generator.Description} to {path}.");
        terminal.Say(Scenario.SnrDefinition);
        return ExitCode.Done;
    }
}
