using Nocsi.Nr;
using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Opens the files of a capture, finds its plan and its slots, and holds all until it is disposed.</summary>
internal sealed class CaptureReader(CaptureOptions options, CancellationToken cancellation) : IDisposable
{
    // The longest FFT that a grid's row may be.
    private const int MostBins = 8192;

    private readonly Stack<IDisposable> resources = [];
    private readonly List<Advice> notes = [];
    private ArrayReader? grids;

    public SrsRanCapture? Log { get; private set; }

    /// <summary>The input, where it is a file of arrays.</summary>
    public ArrayFile? File { get; private set; }

    public IEnumerable<Advice> Notes => grids is { LeftOver: > 0 }
        ? [.. notes, $"The input ends in a part of a slot, which is left out. Check {Named("antennas")} and {Named("prbs")}."]
        : notes;

    public CapturePlan ReadPlan(string path, CaptureInput input)
    {
        PuschFile file = Own(PuschFile.Open(path, options.SubcarrierSpacing, options.ReplacesSpacing));
        notes.AddRange(file.Notes.Select(Advice.FromString));
        if (!file.IsLog)
            return new CapturePlan(file.Configuration, file.Schedule);

        if (input.Paths is not [var dump])
        {
            throw new InvalidInputException(
                $"{InputFile.Quote(path)} is srsRAN's log, which places its slots in one dump. Give that file as the input.");
        }

        CaptureOptions.Refuse(
            "does not go with srsRAN's log, which describes its dump. Leave it out.",
            [
                .. (options.Format is "cf32" or "cf32_le" ? options with { Format = null } : options).OfFiles,
                .. options.OfWaveforms, ("waveform", options.Waveform), ("fft_order", options.FftOrder),
            ]);
        Log = Own(file.OpenCapture(dump, options.Antennas, options.Prbs, cancellation));
        notes.AddRange(Log.Notes.Select(Advice.FromString));
        return new CapturePlan(Configuration: null, Log.Schedule);
    }

    public CaptureSource OpenSlots(CaptureInput input, CapturePlan plan)
    {
        if (Log is not null)
            return GridSource.Of(Log, options);
        if (input.Paths.Count > 0)
            return OpenFile(input.Paths, plan);

        CaptureOptions.Refuse(
            "is for a file, and not for samples in memory. Leave it out.",
            [.. options.OfFiles, ("antennas", (options.Antennas ?? input.Antennas) != input.Antennas)]);
        if (input.Grid is not { } shape)
            return Own(WaveformSlots.Of(input, plan, options, cancellation));
        CaptureOptions.Refuse("needs [antenna, time], but these are grids. Leave it out.", ("waveform", options.Waveform));
        return GridSource.Of(input.Samples, shape, options, plan.SubcarrierSpacing);
    }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        resources.Push(resource);
        return resource;
    }

    public void Dispose()
    {
        while (resources.TryPop(out IDisposable? resource))
            resource.Dispose();
    }

    private CaptureSource OpenFile(IReadOnlyList<string> paths, CapturePlan plan)
    {
        AxisOrder? order = options.Axes is { } axes ? AxisOrder.Parse(axes) : null;
        File = Own(ArrayFile.Open(paths, new SampleStreamOptions
        {
            Format = options.Format,
            Antennas = options.Antennas,
            Offset = options.Offset ?? 0,
            HeaderBytes = options.HeaderBytes ?? 0,
        }));
        StoredArray array = File.ChooseReceived(options.Variable, order);
        ArrayReader reader = Own(options.Waveform ? array.OpenRecording(order, options.Antennas) : OpenGrids(File, array, order));
        notes.AddRange(File.Notes.Select(note => (Advice)note));
        notes.Add($"Reading {array} as {reader.Order}.");
        if (!options.Waveform)
            return GridSource.Of(grids = reader, options, plan.SubcarrierSpacing);

        CaptureOptions completed = options with
        {
            SampleRate = options.SampleRate ?? array.SampleRate ?? Stated(File, "sample_rate"),
            Carrier = options.Carrier ?? array.CarrierFrequency ?? Stated(File, "carrier"),
            Prbs = options.Prbs ?? (int?)Stated(File, "prbs"),
        };
        return Own(WaveformSlots.Of(reader, plan, completed, cancellation));
    }

    private ArrayReader OpenGrids(ArrayFile file, StoredArray array, AxisOrder? order)
    {
        if (array.Convention != AxisConvention.SampleStream)
        {
            // One long row for each antenna is far wider than any grid.
            return order is null && array.Shape.Count <= 2 && array.Shape.Any(length => length > MostBins)
                ? throw new InvalidInputException(
                    $"{array.Subject} is too long for a grid. If it is samples in time, add {Set("waveform", true)}.")
                : array.OpenGrids(order, options.Antennas);
        }

        if (array.SampleRate is not null && order is null)
        {
            throw new InvalidInputException(
                $"{array.Subject} has a sample rate, as samples in time do. Add {Set("waveform", true)}, or if they are grids, " +
                $"{Named("axes", "block,symbol,subcarrier,antenna")}.");
        }

        if (options.Prbs is not { } prbs)
        {
            throw new InvalidInputException(
                $"{array.Subject} is a stream of values. Give the carrier's width with {Named("prbs")}, and if the values are " +
                $"samples in time and not grids, add {Named("waveform", true)}.");
        }

        CaptureOptions.Refuse(
            "needs the FFT's length, which grids with no header do not tell. Save them as a .npy file.",
            ("fft_order", options.FftOrder));
        GridForm.CheckPrbs(prbs);
        return file.OpenRawGrids(array, PuschGrant.SubcarriersPerPrb * prbs, order);
    }

    /// <summary>A single number beside the samples, as <c>generate</c> writes it.</summary>
    private double? Stated(ArrayFile file, string name)
    {
        if (file.Find(name) is not { IsComplex: false } array || array.Shape.Any(length => length != 1))
            return null;
        using INumberSource numbers = array.OpenNumbers();
        Span<double> value = [0];
        numbers.Read(0, value);
        notes.Add($"Taking {Named(name, value[0])} from the file.");
        return value[0];
    }
}
