using System.CommandLine;
using Nocsi.IO;
using Nocsi.Results;

namespace Nocsi.Cli;

/// <summary><c>nocsi decode</c>: from the grids of 5G uplink slots to transport blocks.</summary>
internal sealed class DecodeCommand : ToolCommand
{
    private readonly Argument<string> input = new("GRID")
    {
        Description = "A NumPy, MATLAB or HDF5 file with the resource grids of one or more slots.",
    };

    private readonly Option<string?> grants = TypedOption.Text("--pusch", "GRANTS.toml", "The slot's number and its grants.");

    private readonly Option<string?> output =
        TypedOption.Text("--out", "FILE", "The result: .npz or .mat. Default: only a summary.");

    private readonly Option<string?> variable = TypedOption.Text(
        "--variable", "NAME", "The array that holds the grids. Default: 'received', or the only one.");

    private readonly Option<AxisOrder?> axes = TypedOption.Parsed(
        "--axes", "ORDER", "Default: block,antenna,symbol,subcarrier, and the reverse for MATLAB. One slot needs no block.",
        AxisOrder.Parse);

    private readonly Option<string?> sent = TypedOption.Text(
        "--sent", "FILE", "The bytes sent [block, grant, byte], to compare with. Default: the input's array 'transport_block'.");

    private readonly Option<DetectorInfo?> detector = TypedOption.Parsed(
        "--detector", "NAME", "joint, or one that has only the DM-RS for the channel: lmmse or ls. Default: joint.",
        DetectorInfo.ParseForGrids);

    private readonly Option<bool> json = TypedOption.Flag("--json", "Print the summary as one JSON object.");
    private readonly SharedOptions shared = new();

    public DecodeCommand()
        : base(
            "decode",
            "Decode 5G uplink slots (PUSCH), from the resource grid to the CRC.",
            "nocsi decode slots.npz --pusch grants.toml --out blocks.npz")
    {
        Add(input);
        AddAll([grants, output, variable, axes, sent, detector, shared.Threads, json]);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(input);
        string grantPath = parsed.GetValue(grants)
            ?? throw new InvalidInputException("--pusch is missing. Give the TOML file with the slot's grants.");
        OutputPath.RefuseToReplace(parsed.GetValue(output), [path, grantPath, parsed.GetValue(sent)]);
        PuschConfiguration configuration = Interruption.Abandonable(() => GrantFile.Load(grantPath), cancellation);
        DetectorInfo info = parsed.GetValue(detector) ?? DetectorInfo.Of(DetectorKind.Joint);

        // The output comes first, so that a wrong name shows before the work and not after it.
        using ResultFile? result = parsed.GetValue(output) is { } name ? CreateFile(name) : null;
        using ArrayFile file = Interruption.Abandonable(() => ArrayFile.Open(path), cancellation);
        StoredArray array = InputOptions.ChooseSamples(file, parsed.GetValue(variable), parsed.GetValue(axes));
        using ArrayReader grids = array.OpenGrids(parsed.GetValue(axes), antennas: null);
        terminal.SayAll(file.Notes);
        terminal.Say($"Reading {array} as {grids.Order}.");

        var run = new DecodeRun(grids, configuration, info.OnGrids(), shared.ThreadCount(parsed));
        using ArrayFile? sentFile =
            parsed.GetValue(sent) is { } other ? Interruption.Abandonable(() => ArrayFile.Open(other), cancellation) : null;
        using SentBlocks? sentBlocks = SentBlocks.Open(file, sentFile, configuration, grids.Count, terminal);
        var summary = new DecodeSummary(configuration, grids.ItemShape, info.NameOnSlots, sentBlocks);
        result?.Expect(grids.Count);
        using (var progress = new ProgressDisplay(terminal, "Decoding"))
        {
            void Take(PuschResult batch)
            {
                summary.Totals.Add(batch);
                if (result is not null)
                    batch.WriteTo(result);
                sentBlocks?.Compare(batch);
                progress.Report("Decoding", summary.Totals.Blocks, grids.Count, "slots");
            }

            run.Run(Take, cancellation);
            progress.Report("Writing", fraction: null);
            Interruption.Abandonable(() => result?.Commit(info.NameOnSlots), cancellation);
        }

        terminal.SayAll(summary.Totals.Warnings.Select(Flags.Line));
        foreach (string line in parsed.GetValue(json) ? [summary.Json(run.DecodeTime)] : summary.Lines(run.DecodeTime))
            terminal.Print(line);
        return ExitCode.Done;
    }

    private static ResultFile CreateFile(string path) => Path.GetExtension(path).ToLowerInvariant() is ".npz" or ".mat"
        ? new ResultFile(ArrayWriter.Create(path))
        : throw new InvalidInputException($"The result is several arrays, which '{path}' cannot hold. End it in .npz or .mat.");
}
