using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>What a detector is called, and what it can do.</summary>
public sealed class DetectorInfo
{
    internal DetectorInfo(DetectorKind kind, string name, int maxUsers) => (Kind, Name, MaxUsers) = (kind, name, maxUsers);

    /// <summary>Every detector.</summary>
    public static IReadOnlyList<DetectorInfo> All { get; } =
        Array.ConvertAll(DetectorTable.Rows((int)VectorWidths.Widest), row => row.Info).AsReadOnly();

    /// <summary>The value for <see cref="DetectorOptions.Kind"/>.</summary>
    public DetectorKind Kind { get; }

    /// <summary>The name in the tool, the wrappers and stored results, such as <c>ml-iterative</c>.</summary>
    public string Name { get; }

    /// <summary>The name in results of 5G slots, where <c>mmse</c> is <c>lmmse</c>. Both are taken everywhere.</summary>
    public string NameOnSlots
    {
        get => field ?? Name;
        internal init;
    }

    /// <summary>The most users that it serves.</summary>
    public int MaxUsers { get; }

    /// <summary>Whether it maximises the likelihood, and proves so unless its work budget runs out.</summary>
    public bool IsExact { get; internal init; }

    /// <summary>Whether it fills <see cref="DetectionResult.NodesPerLayer"/>.</summary>
    public bool CountsLayers { get; internal init; }

    /// <summary>Whether its channel estimate comes from the pilots alone.</summary>
    public bool IsPilotOnly { get; internal init; }

    /// <summary>Whether it looks at single antennas, so that no block with the same Gram matrix can stand in.</summary>
    internal bool NeedsEveryAntenna { get; init; }

    /// <summary>Whether it gives the LLRs of phase steps itself.</summary>
    internal bool KnowsSteps { get; init; }

    /// <summary>What it does on grids and 5G slots, or null if it needs a constant channel.</summary>
    internal GridMethod? Method { get; init; }

    /// <summary>The detector that runs when none is chosen.</summary>
    public static DetectorInfo DefaultFor(int users) => Of(users > 1 ? DetectorKind.MlIterative : DetectorKind.Ml);

    /// <summary>The detector of this kind.</summary>
    /// <exception cref="InvalidInputException">There is none.</exception>
    public static DetectorInfo Of(DetectorKind kind) =>
        All.FirstOrDefault(info => info.Kind == kind) ?? throw Unknown(kind.ToString());

    /// <summary>The detector of this name. Case, hyphens and underscores do not matter.</summary>
    /// <exception cref="InvalidInputException">There is none.</exception>
    public static DetectorInfo Parse(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (Names.Fold(name) == "perfectcsi")
        {
            throw new InvalidInputException(
                "The detector perfect-csi needs the true channel, which only a simulation has. Use ml or mmse.");
        }

        return Find(name) ?? throw Unknown(name);
    }

    /// <summary>The detector that has this as one of its names, or null.</summary>
    public static DetectorInfo? Find(string name) =>
        All.FirstOrDefault(info => Names.Fold(info.Name) == Names.Fold(name) || info.NameOnSlots == Names.Fold(name));

    /// <summary>The detector of this name, among those for grids and 5G slots.</summary>
    /// <exception cref="InvalidInputException">There is none.</exception>
    public static DetectorInfo ParseForGrids(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Find(name) is { Method: not null } info ? info : throw NotForGrids(name);
    }

    /// <summary>What it does on grids and 5G slots.</summary>
    /// <exception cref="InvalidInputException">It needs a constant channel.</exception>
    public GridMethod OnGrids() => Method ?? throw NotForGrids(Name);

    /// <summary>The <see cref="Name"/>.</summary>
    public override string ToString() => Name;

    /// <summary>The detectors for grids and 5G slots, the default first.</summary>
    internal static IEnumerable<DetectorInfo> ForGrids() =>
        All.Where(info => info.Method is not null).OrderBy(info => info.Method);

    internal void CheckServes(int users)
    {
        if (users <= MaxUsers)
            return;
        throw new InvalidInputException(
            $"The detector {Name} serves {(MaxUsers == 1 ? "one user" : $"up to {MaxUsers} users")}, not {users}. " +
            $"Use one of: {string.Join(", ", All.Where(info => info.MaxUsers >= users))}.");
    }

    private static InvalidInputException NotForGrids(string name)
    {
        string[] names = [.. ForGrids().Select(info => info.NameOnSlots)];
        string cause = Find(name) is { } info
            ? $"The detector {info} {(info.KnowsSteps ? "takes plain blocks of PSK" : "needs a constant channel")}."
            : $"'{name}' is not a detector for grids or 5G slots.";
        return new($"{cause} Use {string.Join(", ", names[..^1])} or {names[^1]}.");
    }

    private static InvalidInputException Unknown(string name) =>
        new($"Unknown detector '{name}'. Use one of: {string.Join(", ", All)}.");
}
