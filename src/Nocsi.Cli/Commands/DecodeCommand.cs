using System.CommandLine;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary><c>nocsi decode</c>: from a capture of the 5G uplink to transport blocks.</summary>
internal sealed class DecodeCommand : ToolCommand
{
    private readonly DecodeOptions options = new();

    public DecodeCommand()
        : base(
            "decode",
            "Decode a capture of the 5G uplink (PUSCH), from grids or a waveform to the CRC.",
            "nocsi decode slots.npz --pusch grants.toml --out blocks.npz",
            "nocsi decode rx_symbols.bin --pusch gnb.log --subcarrier-spacing 30 --out uplink.pcap",
            "nocsi decode cell.sigmf-meta --waveform --prbs 51 --pusch schedule.csv --plot cell.png")
    {
        Add(options.Input.Paths);
        AddAll(options.All);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string pusch = parsed.GetValue(options.Pusch)
            ?? throw new InvalidInputException("--pusch is missing. Give a grant file, a schedule, or srsRAN's debug log.");

        // The outputs come first, so that a wrong name shows before the work and not after it.
        string[] outputs = parsed.GetValue(options.Out) ?? [];
        Array.ForEach(outputs, CaptureFiles.Check);
        DecodePlot? plot = parsed.GetValue(options.Plot) is { } picture ? new DecodePlot(picture) : null;

        using PuschCapture capture = Open(parsed, pusch, terminal, cancellation);
        int notesSaid = capture.Notes.Count;
        terminal.SayAll(capture.Notes.Select(Flags.InFlags));
        using var files = new CaptureFiles(capture, outputs, parsed.GetValue(options.Details));
        using ArrayFile? sentFile =
            parsed.GetValue(options.Sent) is { } path ? Interruption.Abandonable(() => ArrayFile.Open(path), cancellation) : null;
        using SentBlocks? sent = SentBlocks.Open(capture, sentFile, terminal);
        var summary = new DecodeSummary(capture, sent);

        using (var progress = new ProgressDisplay(terminal, "Decoding"))
        {
            capture.Decode(batch =>
            {
                summary.Add(batch);
                files.Add(batch);
                sent?.Compare(batch);
                plot?.Add(batch, capture.Shape);
                progress.Report($"Decoding: {capture.Blocks:N0} slots", capture.Fraction);
            });
            progress.Report("Writing", fraction: null);
            Interruption.Abandonable(files.Commit, cancellation);
            plot?.Save();
        }

        terminal.SayAll(capture.Notes.Skip(notesSaid).Select(Flags.InFlags).Concat(files.Notes));
        if (parsed.GetValue(options.Details) && !outputs.Any(CaptureFiles.HoldsDetails))
            terminal.Say("The details were not written. They need --out with a .npz or .mat file.");
        terminal.SayAll(capture.Warnings.Select(Flags.Line));
        foreach (string line in parsed.GetValue(options.Json) ? [summary.Json()] : summary.Lines())
            terminal.Print(line);
        return parsed.GetValue(options.Strict) && capture.Warnings.Count > 0 ? ExitCode.Misfit : ExitCode.Done;
    }

    /// <summary>A long log takes a while to read, and a pipe waits for its writer.</summary>
    private PuschCapture Open(ParseResult parsed, string pusch, Terminal terminal, CancellationToken cancellation)
    {
        using var progress = new ProgressDisplay(terminal, "Reading");
        var input = CaptureInput.FromFiles(parsed.GetRequiredValue(options.Input.Paths));
        return Interruption.Abandonable(
            () => PuschCapture.Open(input, pusch, options.ForCapture(parsed), cancellation), cancellation);
    }
}
