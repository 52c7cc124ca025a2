using System.Runtime.InteropServices;
using System.Text.Unicode;
using Nocsi.Kernels;

namespace Nocsi.Native;

/// <summary>The functions of <c>include/nocsi.h</c>. No exception may leave them, since that would abort the host.</summary>
internal static unsafe class Exports
{
    private static readonly nint Release =
        Marshal.StringToCoTaskMemUTF8(typeof(Detector).Assembly.GetName().Version?.ToString(3));

    [UnmanagedCallersOnly(EntryPoint = "nocsi_version")]
    public static nint Version() => Release;

    [UnmanagedCallersOnly(EntryPoint = "nocsi_vector_bits")]
    public static int VectorBits() => (int)VectorWidths.Widest;

    [UnmanagedCallersOnly(EntryPoint = "nocsi_create")]
    public static Status Create(Options* options, nint* handle, Description* description, Error* error)
    {
        try
        {
            Require(handle, "the place for the detector");
            *handle = 0;
            Require(options, "the options");
            var detector = new NativeDetector(*options);
            if (description is not null)
                *description = detector.Describe();
            *handle = GCHandle<NativeDetector>.ToIntPtr(new GCHandle<NativeDetector>(detector));
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Report(failure, error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "nocsi_detect")]
    public static Status Detect(nint handle, Blocks* blocks, Results* results, Error* error)
    {
        try
        {
            Require((void*)handle, "the detector");
            Require(blocks, "the blocks");
            Require(results, "the results");
            GCHandle<NativeDetector>.FromIntPtr(handle).Target.Detect(*blocks, *results);
            return Status.Ok;
        }
        catch (Exception failure)
        {
            return Report(failure, error);
        }
    }

    [UnmanagedCallersOnly(EntryPoint = "nocsi_destroy")]
    public static void Destroy(nint handle)
    {
        if (handle != 0)
            GCHandle<NativeDetector>.FromIntPtr(handle).Dispose();
    }

    public static void Require(void* pointer, string what)
    {
        if (pointer is null)
            throw new InvalidInputException($"The pointer to {what} is NULL. Give a valid one.");
    }

    private static Status Report(Exception failure, Error* error)
    {
        if (error is not null)
        {
            // A message that is too long is cut between two characters.
            Utf8.FromUtf16(failure.Message, new Span<byte>(error->Message, Error.Capacity - 1), out _, out int written);
            error->Message[written] = 0;
        }

        return failure switch
        {
            InvalidInputException => Status.InvalidInput,
            OperationCanceledException => Status.Cancelled,
            OutOfMemoryException => Status.OutOfMemory,
            _ => Status.Failed,
        };
    }
}
