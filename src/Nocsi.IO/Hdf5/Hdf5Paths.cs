namespace Nocsi.IO;

/// <summary>Opens an HDF5 file and follows its links, also into the files that lie beside it.</summary>
internal sealed class Hdf5Paths(ArrayFile listing)
{
    /// <summary>The HDF5 library gives up after as many links in a row.</summary>
    private const int MaxHops = 16;

    /// <summary>
    /// A listing may read this many times the file's size, and a little more, before it counts as going in circles.
    /// </summary>
    private const int Passes = 16, LeastAllowance = 1 << 23;

    private readonly Dictionary<string, Hdf5Object?> roots = [];
    private readonly Dictionary<(Hdf5File, long), Hdf5Link[]> groups = [];

    public Hdf5Object OpenRoot(string path, ByteSource bytes)
    {
        long start = Hdf5File.FindStart(bytes) ?? throw new InvalidDataException("it has no HDF5 superblock");
        var file = new Hdf5File(path, bytes, start) { Allowance = LeastAllowance + Passes * bytes.Length };
        var root = new Hdf5Object(file, file.Root);
        roots[Path.GetFullPath(path)] = root;
        return root;
    }

    /// <summary>Reading values follows no links, and needs no such bound.</summary>
    public void EndListing()
    {
        foreach (Hdf5Object root in roots.Values.OfType<Hdf5Object>())
            root.File.Allowance = long.MaxValue;
    }

    /// <summary>What a link of a group leads to, or null.</summary>
    public Hdf5Object? Follow(Hdf5Object group, Hdf5Link link)
    {
        int hops = 0;
        return Follow(group, link, ref hops);
    }

    public Hdf5Object? Member(Hdf5Object group, string name) => Follow(group, new Hdf5Link(name, Hdf5Cursor.Undefined, name));

    private Hdf5Object? Follow(Hdf5Object group, Hdf5Link link, ref int hops)
    {
        if (link.IsUserDefined)
            return null;
        if (link.Path is null)
            return new Hdf5Object(group.File, link.Address);
        Hdf5Object? reached = ++hops > MaxHops ? null
            : link.OtherFile is { } other ? OpenOther(group.File, other)
            : link.Path.StartsWith('/') ? new Hdf5Object(group.File, group.File.Root)
            : group;
        foreach (string name in link.Path.Split('/').Where(name => name is not ("" or ".")))
        {
            reached = reached is { IsGroup: true } && Array.Find(Links(reached), member => member.Name == name) is { } next
                ? Follow(reached, next, ref hops)
                : null;
        }

        return reached;
    }

    private Hdf5Link[] Links(Hdf5Object group) =>
        groups.GetValueOrDefault((group.File, group.Address)) ?? (groups[(group.File, group.Address)] = Hdf5Link.Of(group));

    /// <summary>A name starts from the folder of the file that holds the link, or of the file for which that stands.</summary>
    private Hdf5Object? OpenOther(Hdf5File holder, string name)
    {
        string opened = Path.GetFullPath(holder.Path);
        IEnumerable<string> places = new[] { opened, FileIdentity.Resolve(opened) }
            .Select(path => Path.GetDirectoryName(path) ?? "")
            .SelectMany(folder => new[] { Path.Combine(folder, name), Path.Join(folder, Path.GetFileName(name)) });

        // A pipe or a device has no length, and opening it could wait for ever.
        if (places.FirstOrDefault(path => File.Exists(path) && new FileInfo(path).Length > 0) is not { } place)
            return null;
        string found = Path.GetFullPath(place);
        return roots.TryAdd(found, null) ? OpenRoot(found, listing.Own(InputFile.Open(found))) : roots[found];
    }
}
