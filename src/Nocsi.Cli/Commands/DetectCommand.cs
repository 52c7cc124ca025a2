using System.CommandLine;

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
            "nocsi detect capture.mat --frame renew --users 2 --modulation qpsk --plot link.png --out result.mat")
    {
        Add(options.Input.Paths);
        AddAll(options.All);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        options.Check(parsed);
        Constellation constellation = options.Shared.RequireConstellation(parsed, terminal);
        DetectorOptions settings = options.ForDetector(parsed);

        // The outputs come first, so that a wrong name shows before the work and not after it.
        using ResultFile? resultFile = parsed.GetValue(options.Out) is { } path ? new ResultFile(path, settings.Soft) : null;
        LinkPlot? plot = parsed.GetValue(options.Plot) is { } picture ? new LinkPlot(picture, constellation) : null;
        using var input = new DetectInput(options, parsed, terminal, cancellation);
        IBlockSource source = input.OpenBlocks(constellation);
        var run = new DetectRun(source, constellation, settings)
        {
            ResultFile = resultFile,
            Plot = plot,
            Errors = input.OpenSent(source, constellation),
        };
        Summary summary = run.Run(terminal, cancellation);

        bool lacksProof = parsed.GetValue(options.RequireProof) && summary.Unproven > 0;
        terminal.SayAll([.. source.Remarks(), .. Remarks(run, summary, lacksProof)]);
        foreach (string line in parsed.GetValue(options.Json) ? [summary.Json()] : summary.Lines())
            terminal.Print(line);
        return lacksProof ? ExitCode.Unproven : ExitCode.Done;
    }

    private static IEnumerable<string> Remarks(DetectRun run, Summary summary, bool lacksProof)
    {
        if (run.Errors?.Problem is { } problem)
            yield return $"No error rates: {problem}";
        if (run.ResultFile?.HoldsOnlySymbols == true)
            yield return "A .npy file holds only the symbols. Write .npz for the bits, the channel and the rest.";

        if (DetectorInfo.Of(summary.Detector).IsExact && summary.Unproven > 0)
            yield return $"{summary.Unproven:N0} of the blocks ran out of work, and are unproven. Raise --max-work.";
        else if (lacksProof)
            yield return $"The detector {DetectorInfo.Of(summary.Detector)} leaves blocks unproven. For one user, ml gives proofs.";
    }
}
