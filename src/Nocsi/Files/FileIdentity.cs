using System.Runtime.InteropServices;

namespace Nocsi;

/// <summary>
/// Which file a name leads to. On Linux that is its device and inode, which hard links and standard input share with it.
/// Elsewhere it is its path with every link followed; a file that is replaced there lives on under its other hard links.
/// </summary>
internal readonly record struct FileIdentity(ulong Device, ulong Inode, string? FullPath = null)
{
    private const int MaxLinks = 40;

    /// <summary>The identity of a file, or null where there is none yet.</summary>
    public static FileIdentity? Of(string path)
    {
        const int WorkingFolder = -100;
        if (!File.Exists(path))
            return null;
        return OfInode(WorkingFolder, Path.GetFullPath(path), flags: 0)
            ?? new FileIdentity(0, 0, OperatingSystem.IsLinux() ? Resolve(path) : Resolve(path).ToUpperInvariant());
    }

    /// <summary>What standard input reads, where the system tells.</summary>
    public static FileIdentity? OfStandardInput()
    {
        const int EmptyPath = 0x1000;
        return OfInode(descriptor: 0, "", EmptyPath);
    }

    /// <summary>The full path with every link in it followed.</summary>
    public static string Resolve(string path, int links = 0)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent || links > MaxLinks)
            return path;
        parent = Resolve(parent, links);
        return new FileInfo(path).LinkTarget is { } target
            ? Resolve(Path.Combine(parent, target), links + 1)
            : Path.Combine(parent, Path.GetFileName(path));
    }

    private static FileIdentity? OfInode(int descriptor, string path, int flags)
    {
        const uint WantsInode = 0x100;
        try
        {
            return OperatingSystem.IsLinux() && Statx(descriptor, path, flags, WantsInode, out Status status) == 0
                && (status.Mask & WantsInode) != 0 && status.Inode != 0
                    ? new FileIdentity(status.Device, status.Inode)
                    : null;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            return null;
        }
    }

    [DllImport("libc", EntryPoint = "statx", BestFitMapping = false)]
    private static extern int Statx(
        int descriptor, [MarshalAs(UnmanagedType.LPUTF8Str)] string path, int flags, uint mask, out Status status);

    /// <summary>Unlike <c>stat</c>, <c>statx</c> has one layout on every processor.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(0)]
        public uint Mask;

        [FieldOffset(32)]
        public ulong Inode;

        [FieldOffset(136)]
        public ulong Device;
    }
}
