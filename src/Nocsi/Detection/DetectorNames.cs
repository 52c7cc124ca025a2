namespace Nocsi;

/// <summary>The names that users give to detectors.</summary>
internal static class DetectorNames
{
    // In the order of DetectorKind.
    public static IReadOnlyList<string> All { get; } =
        ["ml", "sphere", "tsa", "exhaustive", "fast", "ls", "mmse", "ls-iterative", "mmse-iterative", "ml-iterative"];

    public static string Name(this DetectorKind kind) => All[(int)kind];

    public static DetectorKind Parse(string name)
    {
        foreach (DetectorKind kind in Enum.GetValues<DetectorKind>())
        {
            if (Names.Fold(kind.Name()) == Names.Fold(name))
                return kind;
        }

        throw new InvalidInputException(Names.Fold(name) == "perfectcsi"
            ? "The detector perfect-csi needs the true channel, which only a simulation has. Use ml or mmse."
            : $"Unknown detector '{name}'. Use one of: {string.Join(", ", All)}.");
    }
}
