namespace Nocsi.IO;

/// <summary>The library's safe way to replace a file, for the tool and the C interface, which do not see its internals.</summary>
internal static class OutputFile
{
    /// <summary>Until the result is disposed, no file that is read can be replaced.</summary>
    public static IDisposable GuardInputs() => new FileGuard();

    /// <summary>Says early that a file will be replaced, so that it is refused as soon as it is opened as an input.</summary>
    public static void Announce(string? path)
    {
        if (path is not null)
            FileGuard.Replaces(path);
    }

    /// <summary>Refuses a name that cannot be written, before the work that leads to it.</summary>
    public static void Check(string path) => new AtomicFile(path).Dispose();

    public static void WriteAllBytes(string path, ReadOnlySpan<byte> bytes) => AtomicFile.WriteAllBytes(path, bytes);
}
