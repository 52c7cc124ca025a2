namespace Nocsi;

/// <summary>The ways in which a part of a grid can be damaged.</summary>
internal enum Damage
{
    MissingSymbol,
    MissingSubcarrier,
    NoisySymbol,
    NoisySubcarrier,

    /// <summary>Twelve subcarriers have an interferer of their own.</summary>
    Interference,

    /// <summary>A symbol has a gain or a phase of its own.</summary>
    Gain,
}

/// <summary>A part of one grid that the joint receiver did not take as it came.</summary>
/// <param name="Kind">What is wrong there.</param>
/// <param name="Antenna">Null for all antennas, or most.</param>
/// <param name="Place">The symbol, or the first subcarrier.</param>
internal readonly record struct SetAside(Damage Kind, int? Antenna, int Place);

/// <summary>Counts what was set aside in a stream of grids, and says it.</summary>
internal sealed class SetAsideTotals
{
    private const int MostNamed = 6;

    private readonly Dictionary<SetAside, long> counts = [];
    private long damaged;

    /// <summary>Adds one grid.</summary>
    public void Add(IReadOnlyList<SetAside> parts)
    {
        damaged += parts.Count > 0 ? 1 : 0;
        for (int at = 0; at < parts.Count; at++)
            counts[parts[at]] = counts.GetValueOrDefault(parts[at]) + 1;
    }

    /// <summary>The warning, if any, for so many grids, which are called by this plural.</summary>
    public FitWarning[] Warnings(long grids, string plural)
    {
        if (damaged == 0)
            return [];
        IEnumerable<string> named = counts
            .OrderByDescending(part => part.Value).ThenBy(part => (part.Key.Kind, part.Key.Place, part.Key.Antenna))
            .Take(MostNamed)
            .Select(part => FormattableString.Invariant($"{Describe(part.Key)} in {part.Value}"));
        string rest = counts.Count > MostNamed ? $"; and {counts.Count - MostNamed} more" : "";
        return
        [
            new FitWarning(
                FitWarning.Damage,
                $"Parts of {damaged} of {grids} {plural} were set aside or corrected: {string.Join("; ", named)}{rest}.",
                "The result allows for that. Look for a leak, lost packets, an interferer, or a gain that changes."),
        ];
    }

    private static string Describe(SetAside part)
    {
        string whose = part.Antenna is { } antenna ? $" of antenna {antenna}" : "";
        return part.Kind switch
        {
            Damage.MissingSymbol => $"symbol {part.Place}{whose} is zeros",
            Damage.MissingSubcarrier => $"subcarrier {part.Place}{whose} is zeros",
            Damage.NoisySymbol => $"symbol {part.Place}{whose} is noisy",
            Damage.NoisySubcarrier => $"subcarrier {part.Place}{whose} is noisy",
            Damage.Interference => $"subcarriers {part.Place} to {part.Place + 11} have an interferer",
            _ => $"symbol {part.Place} has its own gain or phase",
        };
    }
}
