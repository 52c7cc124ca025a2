using System.CommandLine;
using System.Diagnostics;
using Nocsi.Grids;
using Nocsi.IO;
using Nocsi.Results;

namespace Nocsi.Cli;

/// <summary><c>nocsi detect --grid</c>: streams grids through the joint detector, or a pilot-only baseline.</summary>
internal sealed class GridCommand(DetectOptions options, ParseResult parsed, Terminal terminal, CancellationToken cancellation)
{
    // Grids differ in cost, so each thread gets several in a batch, as far as the memory allows.
    private const int GridsPerThread = 8;
    private const long MostBatchSamples = 1 << 23;

    public Summary Run(Constellation constellation)
    {
        DetectorInfo info = ChooseDetector();

        // The output comes first, so that a wrong name shows before the work and not after it.
        using ResultFile? file = parsed.GetValue(options.Out) is { } path ? CreateFile(path) : null;
        using var files = new DetectInput(options, parsed, terminal, cancellation);
        var input = new GridInput(files, options, parsed, terminal, cancellation);
        var settings =
            new GridOptions { Method = info.OnGrids(), Threads = options.Shared.ThreadCount(parsed), Known = input.ReadNoise() };
        (BlockShape shape, var check) = (input.Shape, new GridCheck());
        var summary = new Summary(shape, constellation);
        ErrorCounter? errors = files.OpenSent(shape, input.OpenSent, constellation);
        file?.Expect(shape.Blocks, new ResultAxis("data_element", shape.DataSlots));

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
            if (file is not null)
                result.WriteTo(file);
            errors?.Add(result.Indices, result.Blocks);
            progress.Report("Detecting", summary.Blocks, shape.Blocks, "grids");
        }

        progress.Report("Writing", fraction: null);
        Interruption.Abandonable(() => file?.Commit(info.Name, constellation), cancellation);
        string[] remarks = [.. RunOutputs.Remarks(errors, file?.HoldsOneArray == true)];
        summary.Report =
            new RunReport(info.Kind, time, 10 * Math.Log10(snr / summary.Blocks / shape.Users), null, check.Warnings, remarks);
        summary.Errors = errors?.Counts;
        return summary;
    }

    private ResultFile CreateFile(string path) => Path.GetExtension(path).Equals(".csv", StringComparison.OrdinalIgnoreCase)
        ? throw new InvalidInputException($"A grid's result is no table, so '{path}' cannot hold it. End it in .npz or .mat.")
        : new ResultFile(ArrayWriter.Create(path), leftOut: parsed.GetValue(options.Soft) ? [] : ["llr"]);

    private DetectorInfo ChooseDetector()
    {
        Option[] forBlocks = [options.Frame, options.PilotSlots, options.BlockLength, options.Plot, options.Shared.MaxWork];
        if (forBlocks.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } misplaced)
            throw new InvalidInputException($"{misplaced.Name} is not for grids. Leave it out, or leave out --grid.");
        return DetectorInfo.ParseForGrids(DetectorInfo.Of(parsed.GetValue(options.Detector) ?? DetectorKind.Joint).Name);
    }
}
