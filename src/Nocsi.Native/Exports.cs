using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text.Unicode;

namespace Nocsi.Native;

/// <summary>The functions of <c>include/nocsi.h</c>. No exception may leave them, since that would abort the host.</summary>
internal static unsafe class Exports
{
    private static readonly nint VersionText = Marshal.StringToCoTaskMemUTF8(Release.Version);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_version")]
    public static nint Version() => VersionText;

    [UnmanagedCallersOnly(EntryPoint = "nocsi_vector_bits")]
    public static int VectorBits() => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    [UnmanagedCallersOnly(EntryPoint = "nocsi_create")]
    public static Status Create(Options* options, nint* handle, Description* description, Error* error)
    {
        try
        {
            Require(handle, "the place for the detector");
            *handle = 0;
            Require(options, "the options");
            var detector = NativeDetector.Create(*options);
            if (description is not null)
                *description = detector.Describe();
            *handle = Keep(detector);
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Report(failure, error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "nocsi_detect")]
    public static Status Detect(nint handle, Blocks* blocks, Results* results, Error* error) =>
        DetectInto(handle, blocks, results, channelPerSlot: null, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_detect_per_slot")]
    public static Status DetectPerSlot(nint handle, Blocks* blocks, Results* results, Complex* channelPerSlot, Error* error) =>
        DetectInto(handle, blocks, results, channelPerSlot, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_destroy")]
    public static void Destroy(nint handle)
    {
        if (handle != 0)
            GCHandle<NativeDetector>.FromIntPtr(handle).Dispose();
    }

    [UnmanagedCallersOnly(EntryPoint = "nocsi_adapt")]
    public static Status Adapt(nint handle, Value* inputs, Blocks* blocks, nint* adapted, Error* error)
    {
        try
        {
            Require(adapted, "the place for the detector");
            *adapted = 0;
            *adapted = Keep(Find(handle).Adapt(new Inputs(inputs), blocks));
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Report(failure, error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "nocsi_check_fit")]
    public static Status CheckFit(nint handle, Blocks* blocks, Value* inputs, Value** outputs, Error* error) =>
        Run(call => Find(handle).CheckFit(blocks, call), inputs, hooks: null, outputs, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_fading")]
    public static Status Fading(nint handle, Value** outputs, Error* error) =>
        Run(call => Find(handle).DescribeFading(call.Outputs), inputs: null, hooks: null, outputs, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_receive_ofdm")]
    public static Status ReceiveOfdm(Value* inputs, Hooks* hooks, Value** outputs, Error* error) =>
        Run(OfdmCall.Receive, inputs, hooks, outputs, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_detect_grid")]
    public static Status DetectGrid(Value* inputs, Hooks* hooks, Value** outputs, Error* error) =>
        Run(GridCall.Detect, inputs, hooks, outputs, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_decode_pusch")]
    public static Status DecodePusch(Value* inputs, Hooks* hooks, Value** outputs, Error* error) =>
        Run(PuschCall.Decode, inputs, hooks, outputs, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_simulate")]
    public static Status Simulate(Value* inputs, Hooks* hooks, Value** outputs, Error* error) =>
        Run(SimulationCalls.Simulate, inputs, hooks, outputs, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_generate")]
    public static Status Generate(Value* inputs, Hooks* hooks, Value** outputs, Error* error) =>
        Run(SimulationCalls.Generate, inputs, hooks, outputs, error);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_find")]
    public static Value* FindValue(Value* values, byte* name)
    {
        while (values is not null && values->Name is not null && Value.ReadText(values->Name) != Value.ReadText(name))
            values++;
        return values is null || values->Name is null ? null : values;
    }

    [UnmanagedCallersOnly(EntryPoint = "nocsi_free")]
    public static void Free(Value* values) => Outputs.Free(values);

    [UnmanagedCallersOnly(EntryPoint = "nocsi_set_wording")]
    public static void SetWording(delegate* unmanaged<byte*, byte*, byte*, int, int> function) =>
        CallerWording.Function = function;

    public static void Require(void* pointer, string what)
    {
        if (pointer is null)
            throw new InvalidInputException($"The pointer to {what} is NULL. Give a valid one.");
    }

    private static Status DetectInto(nint handle, Blocks* blocks, Results* results, Complex* channelPerSlot, Error* error)
    {
        try
        {
            Require(results, "the results");
            Find(handle).Detect(blocks, *results, channelPerSlot);
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Report(failure, error);
        }
    }

    private static nint Keep(NativeDetector detector) =>
        GCHandle<NativeDetector>.ToIntPtr(new GCHandle<NativeDetector>(detector));

    private static NativeDetector Find(nint handle)
    {
        Require((void*)handle, "the detector");
        return GCHandle<NativeDetector>.FromIntPtr(handle).Target;
    }

    private static Status Run(Action<Call> body, Value* inputs, Hooks* hooks, Value** outputs, Error* error)
    {
        try
        {
            Require(outputs, "the place for the outputs");
            *outputs = null;
            using var call = new Call(inputs, hooks);
            try
            {
                body(call);
            }
            finally
            {
                *outputs = call.Outputs.Release();
            }

            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Report(failure, error);
        }
    }

    private static Status Report(Exception failure, Error* error)
    {
        if (error is not null)
        {
            string message = failure is InvalidInputException wrong ? wrong.Advice.In(CallerWording.Word) : failure.Message;

            // A message that is too long is cut between two characters.
            Utf8.FromUtf16(message, new Span<byte>(error->Message, Error.Capacity - 1), out _, out int written);
            error->Message[written] = 0;
        }

        return failure switch
        {
            InvalidInputException => Status.InvalidInput,
            OperationCanceledException => Status.Cancelled,
            OutOfMemoryException => Status.OutOfMemory,
            IOException or UnauthorizedAccessException => Status.FileFailed,
            _ => Status.Failed,
        };
    }
}
