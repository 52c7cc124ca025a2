using System.CommandLine;
using System.Diagnostics;
using Nocsi.Grids;

namespace Nocsi.Cli;

/// <summary><c>nocsi detect --grid</c>: streams grids through the joint detector, or a pilot-only baseline.</summary>
internal sealed class GridCommand(DetectOptions options, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
{
    // Grids differ in cost, so each thread gets several in a batch, as far as the memory allows.
    private const int GridsPerThread = 8;
    private const long MostBatchSamples = 1 << 23;

    public Summary Run(Constellation constellation)
    {
        (DetectorKind kind, GridMethod method) = ChooseMethod();

        // The output comes first, so that a wrong name shows before the work and not after it.
        using GridFile? file =
            parsed.GetValue(options.Out) is { } path ? new GridFile(path, parsed.GetValue(options.Soft)) : null;
        using var files = new DetectInput(options, parsed, terminal, cancellation);
        var input = new GridInput(files, options, parsed, terminal, cancellation);
        var settings =
            new GridOptions { Method = method, Threads = options.Shared.ThreadCount(parsed), Known = input.ReadNoise() };
        (BlockShape shape, var check) = (input.Shape, new GridCheck());
        var summary = new Summary(shape, constellation);
        ErrorCounter? errors = files.OpenSent(shape, input.OpenSent, constellation);
        file?.Begin(shape, constellation, DetectorInfo.Of(kind).Name);

        using var progress = new ProgressDisplay(terminal, "Detecting");
        long fitting = Math.Max(MostBatchSamples / ((long)shape.Users * shape.Antennas * shape.Slots), 1);
        int batch = (int)Math.Min(Math.Min((long)GridsPerThread * settings.Threads, fitting), shape.Blocks ?? fitting);
        (GridDetector? detector, GridResult? result, TimeSpan time, double snr) = (null, null, TimeSpan.Zero, 0);
        while (input.Read(batch) is { } pilots)
        {
            long start = Stopwatch.GetTimestamp();
            detector = detector?.WithPilots(pilots) ?? new GridDetector([constellation], pilots, settings);
            result = input.Detect(detector, result);
            time += Stopwatch.GetElapsedTime(start);
            foreach (GridReport report in result.Reports)
                snr += double.Exp10(report.SnrDb / 10);
            check.Add(result);
            summary.AddGrids(result.Blocks);
            file?.Append(result);
            errors?.Add(result.Indices, result.Blocks);
            progress.Report("Detecting", summary.Blocks, shape.Blocks, "grids");
        }

        progress.Report("Writing", fraction: null);
        Interruption.Abandonable(() => file?.Commit(), cancellation);
        string[] remarks = [.. RunOutputs.Remarks(errors, file?.HoldsOnlySymbols == true)];
        summary.Report =
            new RunReport(kind, time, 10 * Math.Log10(snr / summary.Blocks / shape.Users), null, check.Warnings, remarks);
        summary.Errors = errors?.Counts;
        return summary;
    }

    private (DetectorKind, GridMethod) ChooseMethod()
    {
        Option[] forBlocks = [options.Frame, options.PilotSlots, options.BlockLength, options.Plot, options.Shared.MaxWork];
        if (forBlocks.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } misplaced)
            throw new InvalidInputException($"{misplaced.Name} is not for grids. Leave it out, or leave out --grid.");
        DetectorKind kind = parsed.GetValue(options.Detector) ?? DetectorKind.Joint;
        return kind switch
        {
            DetectorKind.Joint => (kind, GridMethod.Joint),
            DetectorKind.Mmse => (kind, GridMethod.Lmmse),
            DetectorKind.Ls => (kind, GridMethod.Ls),
            _ => throw new InvalidInputException(
                $"The detector {DetectorInfo.Of(kind)} needs a constant channel. With --grid use joint, lmmse or ls."),
        };
    }
}
