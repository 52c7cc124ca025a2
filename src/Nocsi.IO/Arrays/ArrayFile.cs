namespace Nocsi.IO;

/// <summary>An open NumPy, MATLAB, Octave, HDF5, SigMF, raw IQ or CSV file, and the numeric arrays in it.</summary>
/// <example>
/// <code>
/// using ArrayFile file = ArrayFile.Open("capture.mat");
/// using ArrayReader blocks = file.ReadBlocks();
/// </code>
/// </example>
public sealed class ArrayFile : IDisposable
{
    private readonly Listing listing;
    private readonly List<string> notes = [];
    private readonly Stack<IDisposable> resources = [];

    private ArrayFile(string path) => (Path, listing) = (path, new Listing(InputFile.Quote(path)));

    /// <summary>The numeric arrays, in the order of the file. A real part and its imaginary twin are one array.</summary>
    public IReadOnlyList<StoredArray> Arrays { get; private set; } = [];

    internal string Path { get; }

    /// <summary>The array that the user named by writing <c>FILE:NAME</c>.</summary>
    internal string? NamedArray { get; private init; }

    /// <summary>The format's name, such as <c>MATLAB v7.3</c>.</summary>
    internal string Format { get; set; } = "";

    internal IReadOnlyList<PassedOver> PassedOver { get; private set; } = [];

    /// <summary>Sentences that the user should see, such as which rows of a table were taken as its header.</summary>
    internal IReadOnlyList<string> Notes => notes;

    internal string Subject => InputFile.Quote(Path);

    /// <summary>The name for an array that has none of its own.</summary>
    internal string Stem => Path == InputFile.StandardInput ? "samples" : System.IO.Path.GetFileNameWithoutExtension(Path);

    /// <summary>Opens a file and lists its arrays.</summary>
    /// <param name="path">The file. Raw samples are known by an extension such as <c>.cf32</c>.</param>
    /// <param name="antennas">For raw samples, the number of interleaved antennas.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged, or in no known format.</exception>
    public static ArrayFile Open(string path, int? antennas = null) =>
        Open([path], new SampleStreamOptions { Antennas = antennas });

    /// <summary>Streams the samples as blocks <c>[antenna, slot]</c>.</summary>
    /// <param name="name">The array. By default it is the one named <c>received</c>, or the only one that can be meant.</param>
    /// <param name="axes">
    /// Its axis order, such as <c>slot,antenna,block</c>. The default is <c>antenna,slot,block</c> for MATLAB and Octave,
    /// and <c>block,antenna,slot</c> otherwise.
    /// </param>
    /// <param name="blockLength">For a continuous recording, the number of slots in a block.</param>
    /// <exception cref="InvalidInputException">The array is in doubt, is real-valued, or does not have those axes.</exception>
    public ArrayReader ReadBlocks(string? name = null, string? axes = null, int? blockLength = null)
    {
        AxisOrder? order = axes is null ? null : AxisOrder.Parse(axes);
        return this.ChooseSamples(name, order).OpenBlocks(order, antennas: null, blockLength);
    }

    /// <summary>Closes the file. Its readers stop working.</summary>
    public void Dispose()
    {
        while (resources.TryPop(out IDisposable? resource))
            resource.Dispose();
    }

    /// <summary>Opens one file, standard input (<c>-</c>), or sample streams with a file for each antenna.</summary>
    internal static ArrayFile Open(IReadOnlyList<string> paths, SampleStreamOptions options, bool joinTwins = true)
    {
        (string path, string? name) = SplitName(paths[0]);
        var file = new ArrayFile(path) { NamedArray = name };
        try
        {
            FileFormats.List(file, [path, .. paths.Skip(1)], options);
            file.FinishListing();
            if (joinTwins)
                file.Arrays = TwinArrays.Join(file);
            return file;
        }
        catch (Exception error)
        {
            file.Dispose();
            if (InputFile.IsDamage(error))
                throw InputFile.Damaged(path, error);
            throw;
        }
    }

    /// <inheritdoc cref="Listing.StartVariable"/>
    internal void StartVariable(string name) => listing.StartVariable(name);

    internal void Add(StoredArray array)
    {
        array.Path = Path;
        listing.Add(array);
    }

    internal void PassOver(string name, string reason, Unread kind = Unread.Other) =>
        listing.Add(new PassedOver(InputFile.Printable(name, maxLength: 200), reason, kind));

    internal void Note(string sentence) => notes.Add(sentence);

    /// <summary>Keeps a resource open for as long as the file is.</summary>
    internal T Own<T>(T resource)
        where T : IDisposable
    {
        resources.Push(resource);
        return resource;
    }

    private static (string Path, string? Name) SplitName(string path) =>
        path.LastIndexOf(':') is > 0 and var colon && !File.Exists(path) && File.Exists(path[..colon])
            ? (path[..colon], path[(colon + 1)..])
            : (path, null);

    private void FinishListing()
    {
        (Arrays, PassedOver) = (listing.Arrays(), [.. listing.PassedOver]);
        if (listing.SavedAgain.Select(name => $"'{name}'").ToArray() is [_, ..] names)
            Note($"Saved more than once: {ArrayChoice.List(names)}. The last counts.");
        this.NoteUnread();
    }
}
