using Nocsi.IO;

namespace Nocsi.Native;

/// <summary><c>nocsi_decode_pusch</c>.</summary>
internal static unsafe class PuschCall
{
    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(0.25);

    public static void Decode(Call call)
    {
        string[] paths = call.Inputs.Texts("out");
        Array.ForEach(paths, CaptureFiles.Check);

        List<string> notes = [];
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(call.Cancellation);
        using PuschCapture capture = Open(call, notes.Add, stop.Token);
        using var files = new CaptureFiles(capture, paths, capture.Options.Details);
        var arrays = new JoinedBatches(call.Outputs, capture.Items);
        void Take(PuschResult batch)
        {
            CaptureFiles.Describe(batch, capture.Log, arrays);
            files.Add(batch);
        }

        if (call.Hooks.Progress is null)
            capture.Decode(Take);
        else
            DecodeWithProgress(call, capture, Take, stop);
        files.Commit();

        Outputs outputs = call.Outputs;
        IReadOnlyList<SkippedEntries> skipped = capture.Log?.Skipped ?? [];
        if (capture.Start is { } start)
            outputs.AddScalar("start", start);
        outputs.AddTexts("skipped_causes", skipped.Select(entries => entries.Cause));
        outputs.Add<long>("skipped_counts", [.. skipped.Select(entries => entries.Count)], skipped.Count);
        outputs.AddTexts("notes", [.. notes, .. capture.Notes.Select(note => note.In(CallerWording.Word)), .. files.Notes]);
        outputs.AddWarnings(capture.Warnings);
    }

    /// <summary>From the file that <c>pusch</c> names or the text in <c>pusch_text</c>, with the slot's keys laid over.</summary>
    public static PuschConfiguration? ReadGrants(Inputs inputs)
    {
        PuschConfiguration? given = inputs.Text("pusch") is { } path ? GrantFile.Load(path)
            : inputs.Text("pusch_text") is { } text ? GrantFile.Parse(text)
            : null;
        return given is null ? null : SlotOptions(inputs).LaidOver(given);
    }

    /// <summary>As <see cref="ReadGrants"/>, where the file may also be a schedule, or <c>schedule_text</c> be given.</summary>
    public static object? ReadGrantsOrSchedule(Inputs inputs)
    {
        if (inputs.Text("schedule_text") is { } text)
            return ScheduleFile.Parse(text, subcarrierSpacing: inputs.Whole("subcarrier_spacing"));
        if (inputs.Text("pusch") is not { } path)
            return ReadGrants(inputs);
        CaptureOptions options = SlotOptions(inputs);
        return SettingsWithFiles.LoadPusch(path, options.SubcarrierSpacing, overrides: true, say: _ => { }) switch
        {
            PuschConfiguration grants => options.LaidOver(grants),
            var schedule when options is { Slot: null, SlotStep: null } => schedule,
            _ => throw new InvalidInputException("slot and slot_step are for a grant file. Leave them out for a schedule."),
        };
    }

    private static PuschCapture Open(Call call, Action<string> note, CancellationToken cancellation)
    {
        Inputs inputs = call.Inputs;
        CaptureInput input = ReadInput(inputs);
        CaptureOptions options = ReadOptions(call);
        (string? Path, string? Grants, string? Schedule) sent =
            (inputs.Text("pusch"), inputs.Text("pusch_text"), inputs.Text("schedule_text"));
        inputs.RefuseRest();
        return sent switch
        {
            ({ } path, null, null) => PuschCapture.Open(input, path, options, cancellation),
            (null, { } text, null) => PuschCapture.OfGrants(input, GrantFile.Parse(text), options, cancellation),
            (null, null, { } text) => PuschCapture.OfSchedule(
                input, ScheduleFile.Parse(text, subcarrierSpacing: options.SubcarrierSpacing, note: note), options, cancellation),
            (null, null, null) => throw new InvalidInputException("pusch is missing. Give a grant file, a schedule or a log."),
            _ => throw new InvalidInputException("Give only one of pusch, pusch_text and schedule_text."),
        };
    }

    private static CaptureInput ReadInput(Inputs inputs)
    {
        if (inputs.Array<Complex32>("samples", "antenna", "time") is { } samples)
            return CaptureInput.FromWaveform(samples.Values, samples.Shape[0]);
        if (inputs.Texts("input") is [_, ..] paths)
            return CaptureInput.FromFiles(paths);
        InputArray<Complex32> grid = inputs.Required<Complex32>("grid", "block", "antenna", "symbol", "subcarrier");
        return CaptureInput.FromGrids(grid.Values, new SlotShape(grid.Shape[1], grid.Shape[2], grid.Shape[3]));
    }

    private static CaptureOptions SlotOptions(Inputs inputs) => new()
    {
        SubcarrierSpacing = inputs.Whole("subcarrier_spacing"),
        ReplacesSpacing = true,
        Slot = inputs.Whole("slot", least: 0),
        SlotStep = inputs.Whole("slot_step", least: 0),
    };

    private static CaptureOptions ReadOptions(Call call) => SlotOptions(call.Inputs) with
    {
        Detector = call.GridDetector().Kind,
        Threads = call.Threads(),
        Details = call.Inputs.Flag("details"),
        FirstBlock = call.Inputs.Long("first_block", least: 0) ?? 0,
        Prbs = call.Inputs.Whole("prbs"),
        FftOrder = call.Inputs.Flag("fft_order"),
        Carrier = call.Inputs.Number("carrier"),
        Mirror = call.Inputs.Flag("mirror"),
        Waveform = call.Inputs.Flag("waveform"),
        SampleRate = call.Inputs.Number("sample_rate"),
        Start = call.Inputs.Long("start", least: 0),
        Format = call.Inputs.Text("format"),
        Antennas = call.Inputs.Whole("antennas"),
        Offset = call.Inputs.Long("offset", least: 0),
        HeaderBytes = call.Inputs.Long("header_bytes", least: 0),
        Variable = call.Inputs.Text("variable"),
        Axes = call.Inputs.Text("axes"),
    };

    /// <summary>A hook must run on the calling thread, so the decoding moves to another.</summary>
    private static void DecodeWithProgress(
        Call call, PuschCapture capture, Action<PuschResult> take, CancellationTokenSource stop)
    {
        Task decoding = Task.Factory.StartNew(
            () => capture.Decode(take), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            bool hasReported = false;
            for (; Task.WaitAny([decoding], ReportInterval) < 0; hasReported = true)
                Report(call, capture.Fraction ?? double.NaN, capture.Blocks);
            decoding.GetAwaiter().GetResult();
            if (hasReported)
                Report(call, fraction: 1, capture.Blocks);
        }
        finally
        {
            // The caller's samples must outlive the decoding, also when a hook stops it.
            stop.Cancel();
            Task.WaitAny([decoding], CancellationToken.None);
        }
    }

    private static void Report(Call call, double fraction, long blocks)
    {
        using var values = new Outputs();
        values.AddScalar("fraction", fraction);
        values.AddScalar("blocks", blocks);
        call.Invoke(call.Hooks.Progress, values);
    }
}
