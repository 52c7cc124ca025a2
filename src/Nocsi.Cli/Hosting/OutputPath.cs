namespace Nocsi.Cli;

/// <summary>Keeps a slip on the command line from costing a recording.</summary>
internal static class OutputPath
{
    private const int MaxLinks = 40;

    public static void RefuseToReplace(string? output, IEnumerable<string?> inputs)
    {
        if (!File.Exists(output))
            return;

        // An input may be written FILE:NAME.
        IEnumerable<string> files = inputs.OfType<string>()
            .SelectMany(path => new[] { path, path[..Math.Max(path.LastIndexOf(':'), 0)] });
        StringComparer comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        if (files.Where(File.Exists).Select(path => Resolve(path)).Contains(Resolve(output), comparer))
        {
            throw new InvalidInputException(
                $"'{output}' is an input, which the result would replace. Give the output another name.");
        }
    }

    /// <summary>The full path with every link in it followed.</summary>
    private static string Resolve(string path, int links = 0)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent || links > MaxLinks)
            return path;
        parent = Resolve(parent, links);
        return new FileInfo(path).LinkTarget is { } target
            ? Resolve(Path.Combine(parent, target), links + 1)
            : Path.Combine(parent, Path.GetFileName(path));
    }
}
