using System.CommandLine;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary><c>nocsi generate</c>: simulated blocks, with the symbols and channels that made them.</summary>
internal sealed class GenerateCommand : ToolCommand
{
    private const int DefaultAntennas = 64, DefaultBlockLength = 20, DefaultBlocks = 1000, DefaultSnrDb = 0;

    private readonly SharedOptions shared = new();
    private readonly ChannelOptions channel = new();
    private readonly Option<PilotSlots?> pilotSlots = PilotSlots.CreateOption();
    private readonly Option<string?> output =
        TypedOption.Text("--out", "FILE", "The file: .npz, .mat, or .npy for the samples alone.");

    private readonly Option<int?> antennas = TypedOption.Int(
        "--antennas", "N", $"The number of antennas. Default: {DefaultAntennas}.", most: Limits.Antennas);

    private readonly Option<int?> blockLength = TypedOption.Int(
        "--block-length", "T", $"The slots in a block, pilots included. Default: {DefaultBlockLength}.", most: Limits.Slots);

    private readonly Option<double?> snr =
        TypedOption.Number("--snr", "DB", $"The SNR per antenna and user. Default: {DefaultSnrDb}.");
    private readonly Option<long?> blocks =
        TypedOption.Long("--blocks", "COUNT", $"The number of blocks. Default: {DefaultBlocks}.");
    private readonly Option<long?> seed = ScenarioOptions.Seed();

    public GenerateCommand()
        : base(
            "generate",
            "Write simulated blocks, with the symbols sent and the channels.",
            "nocsi generate --modulation qpsk --antennas 100 --block-length 20 --snr -8 --blocks 1000 --out blocks.npz")
    {
        AddAll(shared.Modulation, shared.ConstellationFile, output, antennas, blockLength, snr, blocks, seed);
        AddAll([shared.Users, pilotSlots, .. channel.All, shared.Threads]);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Constellation constellation = shared.RequireConstellation(parsed, terminal);
        string path = parsed.GetValue(output)
            ?? throw new InvalidInputException("--out is missing. Give a file such as blocks.npz.");
        OutputPath.RefuseToReplace(path, [parsed.GetValue(shared.ConstellationFile), parsed.GetValue<string?>("--channel-file")]);
        Pilots pilots = (parsed.GetValue(pilotSlots) ?? PilotSlots.Last)
            .Place(constellation, parsed.GetValue(blockLength) ?? DefaultBlockLength, parsed.GetValue(shared.Users) ?? 1);
        var link = new Link(
            constellation, pilots, parsed.GetValue(antennas) ?? DefaultAntennas, parsed.GetValue(snr) ?? DefaultSnrDb)
        {
            Channel = channel.Read(parsed, terminal),
        };
        long count = parsed.GetValue(blocks) ?? DefaultBlocks;

        using (var file = new GeneratedFile(path, link, parsed.GetValue(seed) ?? Scenario.DefaultSeed))
        using (var progress = new ProgressDisplay(terminal, "Generating"))
            file.Write(count, shared.ThreadCount(parsed), progress, cancellation);
        terminal.Say($"Wrote {count:N0} blocks of {link.Antennas} antennas and {link.Slots} slots at {link.SnrDb} dB to {path}.");
        terminal.Say(Link.SnrDefinition);
        return ExitCode.Done;
    }
}
