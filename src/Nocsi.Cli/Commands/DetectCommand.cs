using System.CommandLine;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary><c>nocsi detect</c>: from a file of samples to symbols, bits and channels.</summary>
internal sealed class DetectCommand : ToolCommand
{
    private readonly DetectOptions options = new();

    public DetectCommand()
        : base(
            "detect",
            "Find the symbols and the channel of each block in a file.",
            "nocsi detect blocks.npz --modulation qpsk --out result.npz",
            "nocsi detect rx.cf32 --antennas 8 --block-length 20 --pilot-slots first --modulation 16qam --soft --out result.mat",
            "nocsi detect grids.npz --grid --modulation 16qam --soft --out result.npz",
            "nocsi detect capture.mat --frame renew --users 2 --modulation qpsk --plot link.png --out result.mat")
    {
        Add(options.Input.Paths);
        AddAll(options.All);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        options.Check(parsed);
        Constellation constellation = options.Shared.RequireConstellation(parsed, terminal);
        Summary summary = parsed.GetValue(options.Grid)
            ? new GridCommand(options, parsed, terminal, cancellation).Run(constellation)
            : DetectBlocks(parsed, terminal, constellation, cancellation);

        bool lacksProof = parsed.GetValue(options.RequireProof) && summary.Unproven > 0;
        terminal.SayAll([.. summary.Report.Remarks, .. Remarks(summary, lacksProof)]);
        terminal.SayAll(summary.Report.Warnings.Select(Flags.Line));
        foreach (string line in parsed.GetValue(options.Json) ? [summary.Json()] : summary.Lines())
            terminal.Print(line);
        return parsed.GetValue(options.Strict) && summary.Report.Warnings.Count > 0 ? ExitCode.Misfit
            : lacksProof ? ExitCode.Unproven
            : ExitCode.Done;
    }

    private static IEnumerable<string> Remarks(Summary summary, bool lacksProof)
    {
        DetectorInfo detector = DetectorInfo.Of(summary.Report.Detector);
        if (detector.IsExact && summary.Unproven > 0 && summary.Users > 1)
            yield return $"{summary.Unproven:N0} of the blocks are unproven. Raising --max-work helps where a proof is near.";
        else if (detector.IsExact && summary.Unproven > 0)
            yield return $"{summary.Unproven:N0} of the blocks ran out of work, and are unproven. Raise --max-work.";
        else if (lacksProof)
            yield return $"The detector {detector} leaves blocks unproven. Use ml, which gives proofs.";
    }

    private Summary DetectBlocks(ParseResult parsed, Terminal terminal, Constellation constellation, CancellationToken token)
    {
        // The outputs come first, so that a wrong name shows before the work and not after it.
        using ResultFile? resultFile = parsed.GetValue(options.Out) is { } path ? DetectedBatch.CreateFile(path) : null;
        LinkPlot? plot = parsed.GetValue(options.Plot) is { } picture ? new LinkPlot(picture, constellation) : null;
        using var input = new DetectInput(options, parsed, terminal, token);
        IBlockSource source = input.OpenBlocks(constellation);
        ErrorCounter? errors = input.OpenSent(source.Shape, array => ErrorCounter.Open(array, source), constellation);
        using var progress = new ProgressDisplay(terminal, "Detecting");
        return new RunOutputs(source, constellation, progress, resultFile, plot, errors).Collect(token);
    }
}
