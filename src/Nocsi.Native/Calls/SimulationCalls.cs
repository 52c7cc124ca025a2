using System.Numerics;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Native;

/// <summary><c>nocsi_simulate</c> and <c>nocsi_generate</c>. The library reads their settings, as it does the tool's.</summary>
internal static unsafe class SimulationCalls
{
    public static void Simulate(Call call)
    {
        IBatchDetector[] custom = [.. call.Inputs.Texts("custom").Select(name => new HookDetector(name, call))];
        string? file = call.Inputs.Text("scenario");
        List<string> notes = [];
        SimulationSettings settings = Read(call.Inputs, SimulationSettings.ForSweep, notes.Add);
        if (file is not null)
            ScenarioFile.Read(file, settings);
        using var run = new SweepRun(settings.ToScenario() with { BatchDetectors = custom }, settings.ToSweepOptions());
        try
        {
            void Show(SweepResult result) => Report(call, result, [.. notes, .. run.Notes]);
            Show(run.Result);
            Show(run.Run(Show, call.Cancellation));
        }
        finally
        {
            // The counts so far go back however the run ends.
            SweepResult result = run.Result;
            foreach (NamedArray column in ResultsTable.Columns(result.Rows))
                Append(call.Outputs, column);
            call.Outputs.AddTexts("notes", result.NotesIn(CallerWording.Word));
        }
    }

    public static void Generate(Call call)
    {
        string? schedulePath = call.Inputs.Text("out_schedule");
        Generator generator = Read(call.Inputs, SimulationSettings.ForGenerator, say: _ => { }).ToGenerator();
        if (schedulePath is not null)
        {
            ScheduleFile.Save(schedulePath, generator.Schedule ?? throw new InvalidInputException(
                $"{Mention.Named("out_schedule")} needs {Mention.Named("cell")}, {Mention.Named("waveform")} or a schedule. " +
                $"Give one, or leave it out."));
        }

        var ends = new Dictionary<string, nint>();
        for (long first = 0; first < generator.Blocks; first += generator.BatchBlocks)
        {
            int count = (int)Math.Min(generator.BatchBlocks, generator.Blocks - first);
            foreach (NamedArray array in generator.DrawInPieces(first, count, call.Cancellation))
            {
                if (first == 0 || array.PerBlock)
                    ends[array.Name] = Append(call.Outputs, array, generator.Blocks, count, ends.GetValueOrDefault(array.Name));
            }
        }
    }

    private static SettingsWithFiles Read(Inputs inputs, IReadOnlyList<SettingInfo> known, Action<string> say)
    {
        var settings = new SettingsWithFiles(known, say);
        if (inputs.HasArray("constellation"))
            settings.Set("constellation", inputs.Constellation());
        if (inputs.HasArray("channel_file") && inputs.Required<Complex>("channel_file", "vector", "antenna") is var vectors)
            settings.Set("channel_file", ChannelModel.FromVectors(vectors.Values.Span, vectors.Shape[1]));
        if ((known == SimulationSettings.ForSweep ? PuschCall.ReadGrants(inputs) : PuschCall.ReadGrantsOrSchedule(inputs))
            is { } grants)
        {
            settings.Set("pusch", grants);
        }

        foreach ((string name, string text) in inputs.Rest())
            settings.Set(name, text);
        return settings;
    }

    private static void Report(Call call, SweepResult result, string[] notes)
    {
        if (call.Hooks.Progress is null)
            return;
        using var values = new Outputs();
        values.AddScalar("fraction", result.Fraction);
        values.AddScalar("finished_points", result.FinishedPoints);
        values.AddScalar("points", result.Points);
        values.AddTexts("notes", notes);
        call.Invoke(call.Hooks.Progress, values);
    }

    /// <summary>
    /// Copies an array to <paramref name="end"/>, or else to a new output with room for all <paramref name="blocks"/>, of which
    /// it holds a <paramref name="batch"/>. Returns where the next batch goes.
    /// </summary>
    private static nint Append(Outputs outputs, NamedArray array, long blocks = 1, int batch = 1, nint end = 0)
    {
        long[] shape = [.. array.Shape];
        if (array.PerBlock)
            shape[0] = checked(shape[0] / batch * blocks);
        switch (array.Values)
        {
            case string[] texts:
                outputs.AddTexts(array.Name, texts, shape);
                return 0;
            case Complex32[] values: return Copy(values);
            case Complex[] values: return Copy(values);
            case double[] values: return Copy(values);
            case long[] values: return Copy(values);
            case byte[] values: return Copy(values);
            default: throw new NotSupportedException($"The C interface cannot return {array.Name}.");
        }

        nint Copy<T>(T[] values)
            where T : unmanaged
        {
            T* start = end == 0 ? outputs.Allocate<T>(array.Name, shape) : (T*)end;
            values.CopyTo(new Span<T>(start, values.Length));
            return (nint)(start + values.Length);
        }
    }
}
