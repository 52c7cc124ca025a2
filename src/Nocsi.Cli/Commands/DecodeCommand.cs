using System.CommandLine;
using Nocsi.Grids;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary><c>nocsi decode</c>: from the grids of 5G uplink slots to transport blocks.</summary>
internal sealed class DecodeCommand : ToolCommand
{
    private static readonly GridMethod[] Methods = [GridMethod.Joint, GridMethod.Lmmse, GridMethod.Ls];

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

    private readonly Option<GridMethod?> detector = TypedOption.Parsed<GridMethod?>(
        "--detector", "NAME", "joint, or one that has only the DM-RS for the channel: lmmse or ls. Default: joint.",
        name => Array.FindAll(Methods, method => NameOf(method) == Names.Fold(name)) is [var method]
            ? method
            : throw new InvalidInputException($"'{name}' is not a detector for 5G slots. Use joint, lmmse or ls."));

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
        GridMethod method = parsed.GetValue(detector) ?? GridMethod.Joint;

        // The output comes first, so that a wrong name shows before the work and not after it.
        using DecodedFile? result = parsed.GetValue(output) is { } name ? new DecodedFile(name, configuration) : null;
        using ArrayFile file = Interruption.Abandonable(() => ArrayFile.Open(path), cancellation);
        StoredArray array = InputOptions.ChooseSamples(file, parsed.GetValue(variable), parsed.GetValue(axes));
        using ArrayReader grids = array.OpenGrids(parsed.GetValue(axes), antennas: null);
        terminal.SayAll(file.Notes);
        terminal.Say($"Reading {array} as {grids.Order}.");

        var run = new DecodeRun(grids, configuration, method, shared.ThreadCount(parsed));
        using ArrayFile? sentFile =
            parsed.GetValue(sent) is { } other ? Interruption.Abandonable(() => ArrayFile.Open(other), cancellation) : null;
        using SentBlocks? sentBlocks = SentBlocks.Open(file, sentFile, configuration, grids.Count, terminal);
        var summary = new DecodeSummary(configuration, grids.ItemShape, NameOf(method), sentBlocks);
        result?.Begin(grids.Count, NameOf(method));
        using (var progress = new ProgressDisplay(terminal, "Decoding"))
        {
            void Take(PuschResult batch)
            {
                summary.Totals.Add(batch);
                result?.Append(batch);
                sentBlocks?.Compare(batch);
                progress.Report("Decoding", summary.Totals.Blocks, grids.Count, "slots");
            }

            run.Run(Take, cancellation);
            progress.Report("Writing", fraction: null);
            Interruption.Abandonable(() => result?.Commit(), cancellation);
        }

        terminal.SayAll(summary.Totals.Warnings.Select(Flags.Line));
        foreach (string line in parsed.GetValue(json) ? [summary.Json(run.DecodeTime)] : summary.Lines(run.DecodeTime))
            terminal.Print(line);
        return ExitCode.Done;
    }

    private static string NameOf(GridMethod method) => method.ToString().ToLowerInvariant();
}
