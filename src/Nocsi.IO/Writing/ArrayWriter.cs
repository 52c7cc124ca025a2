namespace Nocsi.IO;

/// <summary>
/// Writes named arrays batch by batch, with or without knowing the number of blocks. The file appears on
/// <see cref="Commit"/>; disposing the writer before that leaves no trace.
/// </summary>
internal abstract class ArrayWriter(string path) : IDisposable
{
    private readonly AtomicFile file = new(path);
    private readonly List<OutputArray> arrays = [];
    private readonly List<(string Name, string Text)> texts = [];
    private readonly List<Spool> spools = [];

    /// <summary>Whether the format has room for only one array, and drops text and scalars.</summary>
    public virtual bool HoldsOneArray => false;

    /// <summary>Whether the format is a table, in which every array becomes columns.</summary>
    public virtual bool IsTable => false;

    protected string Destination => path;

    protected FileStream Output => file.Stream;

    protected long? ExpectedBlocks { get; private set; }

    protected IReadOnlyList<OutputArray> Arrays => arrays;

    protected IReadOnlyList<(string Name, string Text)> Texts => texts;

    /// <summary>Starts a <c>.npz</c>, <c>.npy</c>, <c>.mat</c> or <c>.csv</c> file.</summary>
    /// <param name="path">The file, whose extension picks the format.</param>
    /// <param name="rowAxes">For a table: the axes that run down the rows within a block. Other axes spread over columns.</param>
    public static ArrayWriter Create(string path, params string[] rowAxes) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".npz" => new NpzWriter(path),
        ".npy" => new NpyWriter(path),
        ".mat" => new MatWriter(path),
        ".csv" => new CsvWriter(path, rowAxes),
        _ => throw new InvalidInputException(
            $"The name '{path}' does not say which format to write. End it in .npz, .mat or .csv."),
    };

    /// <summary>Promises the number of blocks, before the first array. A format can then write in place, with no spool.</summary>
    public void Expect(long blocks) =>
        ExpectedBlocks = arrays.Count == 0 ? blocks : throw new InvalidOperationException("An array is declared already.");

    /// <summary>Declares an array with a block axis, and after it the given axes.</summary>
    public OutputArray<T> AddPerBlock<T>(string name, params OutputAxis[] axes)
        where T : unmanaged => Add<T>(name, axes, perBlock: true);

    /// <summary>Adds an array that has no block axis.</summary>
    public void AddWhole<T>(string name, ReadOnlySpan<T> values, params OutputAxis[] axes)
        where T : unmanaged => Add<T>(name, axes, perBlock: false).Append(values);

    public void AddScalar<T>(string name, T value)
        where T : unmanaged
    {
        if (!HoldsOneArray)
            AddWhole(name, [value]);
    }

    public void AddText(string name, string text) => texts.Add((name, text));

    public void Commit()
    {
        OutputArray? counted = arrays.Find(array => array.PerBlock && array.BlockLength > 0);
        long blocks = counted is null ? 0 : counted.Bytes / counted.ValueBytes / counted.BlockLength;
        if (arrays.Find(array => array.Bytes != (array.PerBlock ? blocks : 1) * array.BlockLength * array.ValueBytes) is { } odd)
            throw new InvalidOperationException($"The array {odd.Name} was not given the values of {blocks} blocks.");
        if (counted is not null && blocks != (ExpectedBlocks ?? blocks))
            throw new InvalidOperationException($"{ExpectedBlocks} blocks were expected, but {blocks} were given.");

        arrays.ForEach(array => array.Flush());
        Write(ExpectedBlocks ?? blocks);
        file.Commit();
    }

    public void Dispose()
    {
        spools.ForEach(spool => spool.Dispose());
        file.Dispose();
    }

    /// <summary>Writes the file from the finished arrays.</summary>
    protected abstract void Write(long blocks);

    /// <summary>
    /// Where an array's values go: by default, a spool. Beside the output there is room for it, which the system's folder may
    /// lack.
    /// </summary>
    protected virtual IValueSink OpenValues(OutputArray array)
    {
        spools.Add(new Spool(Path.GetDirectoryName(Output.Name)));
        return spools[^1];
    }

    private OutputArray<T> Add<T>(string name, OutputAxis[] axes, bool perBlock)
        where T : unmanaged
    {
        var array = new OutputArray<T>(name, axes, perBlock);
        array.Sink = OpenValues(array);
        arrays.Add(array);
        return array;
    }
}
