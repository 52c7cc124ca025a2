namespace Nocsi;

/// <summary>
/// A file that appears whole or not at all: it is written beside its destination and renamed by <see cref="Commit"/>.
/// It keeps the mode of the file that it replaces.
/// </summary>
internal sealed class AtomicFile : IDisposable
{
    private readonly string destination;
    private readonly string draft;

    public AtomicFile(string path)
    {
        // Writing through a link keeps the link.
        var file = new FileInfo(path);
        destination = (file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) ?? file).FullName;
        string folder = Path.GetDirectoryName(destination) ?? destination;
        if (Directory.Exists(destination))
            throw new InvalidInputException($"'{path}' is a folder. Give the name of a file to write.");
        if (!Directory.Exists(folder))
            throw new InvalidInputException($"The folder of '{path}' does not exist. Create it first.");
        FileGuard.Replaces(path);

        draft = Path.Combine(folder, $".nocsi-{Guid.NewGuid():N}.part");
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, BufferSize = 1 << 16 };

        // The draft of a private file is private from its first byte.
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = ModeToKeep();
        Stream = new FileStream(draft, options);
    }

    public FileStream Stream { get; }

    public static void WriteAllBytes(string path, ReadOnlySpan<byte> bytes)
    {
        using var file = new AtomicFile(path);
        file.Stream.Write(bytes);
        file.Commit();
    }

    public void Commit()
    {
        Stream.Flush(flushToDisk: true);
        Stream.Dispose();
        RestoreMode();
        File.Move(draft, destination, overwrite: true);
    }

    public void Dispose()
    {
        try
        {
            Stream.Dispose();
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            // A full disk, or a limit on file size, fails the last flush of a draft that is being thrown away.
        }

        File.Delete(draft);
    }

    private UnixFileMode? ModeToKeep() =>
        !OperatingSystem.IsWindows() && File.Exists(destination)
            ? File.GetUnixFileMode(destination) & ~(UnixFileMode.SetUser | UnixFileMode.SetGroup)
            : null;

    /// <summary>Gives back what the umask took from the draft.</summary>
    private void RestoreMode()
    {
        try
        {
            if (!OperatingSystem.IsWindows() && ModeToKeep() is { } mode)
                File.SetUnixFileMode(draft, mode);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // FAT and some network file systems have no modes to set.
        }
    }
}
