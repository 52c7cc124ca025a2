using Nocsi.IO;

namespace Nocsi.Native;

/// <summary>One call that takes and returns named values.</summary>
internal sealed unsafe class Call(Value* inputs, Hooks* hooks) : IDisposable
{
    private readonly CancelFlag? cancel = hooks is null || hooks->Cancel is null ? null : new CancelFlag(hooks->Cancel);

    // No file that the call reads can be replaced by one that it writes.
    private readonly IDisposable guard = OutputFile.GuardInputs();

    public Inputs Inputs => field ??= new Inputs(inputs);

    public Outputs Outputs { get; } = new();

    public Hooks Hooks { get; } = hooks is null ? default : *hooks;

    public CancellationToken Cancellation => cancel?.Token ?? default;

    /// <summary>Shows values to one of the caller's functions, which may stop the call. They last until this returns.</summary>
    public void Invoke(delegate* unmanaged<void*, Value*, int> hook, Outputs values, Action? afterwards = null)
    {
        Value* list = values.Release();
        try
        {
            if (hook(Hooks.Context, list) != 0)
                throw new OperationCanceledException("A hook stopped the call.");
            afterwards?.Invoke();
        }
        finally
        {
            Outputs.Free(list);
        }
    }

    /// <summary>The settings of a detector that all receivers share.</summary>
    public DetectorOptions DetectorOptions() => new()
    {
        Kind = Inputs.Text("detector") is { } name ? DetectorInfo.Parse(name).Kind : null,
        Soft = Inputs.Flag("soft"),
        NoiseVariance = Inputs.Number("noise_variance"),
        MaxWork = Inputs.Long("max_work") ?? Nocsi.DetectorOptions.DefaultMaxWork,
        Threads = Threads(),
    };

    public DetectorInfo GridDetector() => DetectorInfo.ParseForGrids(Inputs.Text("detector") ?? "joint");

    public int Threads() => Inputs.Whole("threads") ?? Environment.ProcessorCount;

    public void Dispose()
    {
        guard.Dispose();
        cancel?.Dispose();
        Outputs.Dispose();
    }
}
