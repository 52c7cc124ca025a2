using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Everything that takes the detected batches of a run, one at a time and in order.</summary>
internal sealed class RunOutputs(
    IBlockSource source, Constellation constellation, ProgressDisplay progress, ResultFile? file, LinkPlot? plot,
    ErrorCounter? errors)
{
    private readonly BlockShape shape = source.Shape;
    private readonly Summary summary = new(source.Shape, constellation);

    /// <summary>Whether batches must bring their combined symbols, which cost more than detecting does.</summary>
    public bool NeedsCombined => plot is not null;

    /// <summary>The symbols sent in the last batch, where they are known.</summary>
    public ReadOnlySpan<Complex> LastSent => errors is null ? [] : errors.LastSent;

    /// <summary>Sentences on what the outputs had to leave out.</summary>
    public static IEnumerable<string> Remarks(ErrorCounter? errors, bool holdsOnlySymbols)
    {
        if (errors?.Problem is { } problem)
            yield return $"No error rates: {problem}";
        if (holdsOnlySymbols)
            yield return "A .npy file holds only the symbols. Write .npz for the bits, the channel and the rest.";
    }

    /// <summary>Shows a step of unknown length.</summary>
    public void Announce(string step) => progress.Report(step, fraction: null);

    public void Add(DetectedBatch batch)
    {
        summary.Add(batch);
        if (file is not null)
            batch.WriteTo(file);
        plot?.Add(batch);
        errors?.Add(batch);
        progress.Report("Detecting", summary.Blocks, shape.Blocks, "blocks");
    }

    /// <summary>Detects the source, and completes the files.</summary>
    public Summary Collect(CancellationToken cancellation)
    {
        progress.Report("Detecting", 0, shape.Blocks, "blocks");
        file?.Expect(shape.Blocks, new("slot", shape.Slots), new("data_slot", shape.DataSlots));
        RunReport report = source.Detect(this, cancellation);
        summary.Report = report with { Remarks = [.. report.Remarks, .. Remarks(errors, file?.HoldsOneArray == true)] };
        summary.Errors = errors?.Counts;
        Announce("Writing");
        Interruption.Abandonable(() => file?.Commit(DetectorInfo.Of(summary.Report.Detector).Name, constellation), cancellation);
        plot?.Save();
        return summary;
    }
}
