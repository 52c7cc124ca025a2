namespace Nocsi;

/// <summary>
/// Keeps a run from replacing a file that it reads, whichever of the two it comes to first. Files report here where they are
/// opened and replaced. The guard follows the run onto its threads, and outside a run nothing is guarded.
/// </summary>
internal sealed class FileGuard : IDisposable
{
    private static readonly AsyncLocal<FileGuard?> Current = new();

    private readonly FileGuard? outer = Current.Value;
    private readonly Dictionary<FileIdentity, string> inputs = [];
    private readonly Dictionary<FileIdentity, string> outputs = [];
    private readonly Lock gate = new();

    /// <summary>Begins a run.</summary>
    public FileGuard() => Current.Value = this;

    public static void Reads(string path) => Current.Value?.Add(FileIdentity.Of(path), $"'{path}'", isInput: true);

    public static void ReadsStandardInput() =>
        Current.Value?.Add(FileIdentity.OfStandardInput(), "standard input", isInput: true);

    public static void Replaces(string path) => Current.Value?.Add(FileIdentity.Of(path), $"'{path}'", isInput: false);

    public void Dispose() => Current.Value = outer;

    private void Add(FileIdentity? identity, string name, bool isInput)
    {
        if (identity is not { } file)
            return;
        lock (gate)
        {
            (isInput ? inputs : outputs).TryAdd(file, name);
            if (inputs.TryGetValue(file, out string? input) && outputs.TryGetValue(file, out string? output))
            {
                throw new InvalidInputException(
                    $"{output} is an input{(input == output ? "" : $", read as {input}")}, which the result would replace. " +
                    "Give the output another name.");
            }
        }
    }
}
