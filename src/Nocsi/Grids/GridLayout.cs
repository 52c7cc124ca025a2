namespace Nocsi.Grids;

/// <summary>How a user's data symbols reach its elements.</summary>
internal enum Spreading
{
    /// <summary>Each data element holds one.</summary>
    None,

    /// <summary>The data elements of each OFDM symbol hold the unitary DFT of as many data symbols.</summary>
    Dft,

    /// <summary>The same, after every second data symbol is multiplied by j.</summary>
    DftOfAlternatingPhase,
}

/// <summary>What one user, or one layer, sends. Where it has neither a pilot nor data, it is silent.</summary>
/// <param name="Constellation">The points of its data.</param>
/// <param name="Pilots">
/// <c>[symbol, subcarrier]</c>, and 0 where there is none. Values may change between slots, places not.
/// </param>
/// <param name="Data"><c>[symbol, subcarrier]</c>: where it sends data.</param>
internal sealed record GridUser(Constellation Constellation, Complex32[] Pilots, bool[] Data)
{
    public int DataCount { get; } = Data.AsSpan().Count(true);

    public Spreading Spreading { get; init; }

    /// <summary>The receiver works with data of unit mean energy. This brings points and pilots to that scale.</summary>
    public double SymbolScale { get; } = 1 / Math.Sqrt(Constellation.Geometry.MeanEnergy);

    public bool HasPilot(int element) => Pilots[element] != default;
}

/// <summary>The users that share a rectangle of symbols and subcarriers, and are received together.</summary>
internal sealed class GridLayout
{
    public GridLayout(int symbols, int subcarriers, IReadOnlyList<GridUser> users)
    {
        Limits.CheckUsers(users.Count);
        (Symbols, Subcarriers, Users) = (symbols, subcarriers, [.. users]);
        for (int user = 0; user < Users.Length; user++)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(Users[user].Pilots.Length, Elements, nameof(users));
            ArgumentOutOfRangeException.ThrowIfNotEqual(Users[user].Data.Length, Elements, nameof(users));
            if (!Users[user].Pilots.AsSpan().ContainsAnyExcept(default(Complex32)))
                throw new InvalidInputException($"User {user} has no pilot, so its phase cannot be known. Give it at least one.");
        }
    }

    public int Symbols { get; }

    public int Subcarriers { get; }

    public int Elements => Symbols * Subcarriers;

    public GridUser[] Users { get; }
}
