namespace Nocsi.Simulation;

/// <summary>A quantity that a sweep reports with an interval.</summary>
/// <param name="Name">Its column in <c>results.csv</c>.</param>
/// <param name="Label">Its name on an axis.</param>
/// <param name="Of">Its value in a row, or null where the detector does not give it.</param>
/// <param name="Logarithmic">Whether it spans decades.</param>
public sealed record Measure(string Name, string Label, Func<SweepRow, Estimate?> Of, bool Logarithmic = true)
{
    /// <summary>The symbol error rate.</summary>
    public static Measure Ser { get; } = new("ser", "Symbol error rate", row => row.SymbolErrorRate);

    /// <summary>The nodes per block.</summary>
    public static Measure Nodes { get; } = new("mean_nodes", "Nodes per block", row => row.Nodes);

    /// <summary>Every measure, in the order of <c>results.csv</c>.</summary>
    public static IReadOnlyList<Measure> All { get; } =
    [
        Ser,
        new("ber", "Bit error rate", row => row.BitErrorRate),
        new("bler", "Block error rate", row => row.BlockErrorRate),
        Nodes,
        new("channel_error", "Channel error (normalised MSE)", row => row.ChannelError),
        new("beamforming_gain", "Beamforming gain (share of ideal)", row => row.BeamformingGain, Logarithmic: false),
        new("mutual_information", "Mutual information per bit", row => row.MutualInformation, Logarithmic: false),
    ];

    /// <summary>Whether a value of 0 means that no error was seen, which leaves an upper bound.</summary>
    public bool IsErrorRate => Name is "ser" or "ber" or "bler";

    /// <summary>The measure of this name.</summary>
    /// <exception cref="InvalidInputException">There is none.</exception>
    public static Measure Parse(string name) =>
        All.FirstOrDefault(measure => Names.Fold(measure.Name) == Names.Fold(name))
        ?? (Names.Fold(name) == "nodes" ? Nodes : null)
        ?? throw new InvalidInputException(
            $"Unknown measure '{name}'. Use one of: {string.Join(", ", All.Select(measure => measure.Name))}.");
}
