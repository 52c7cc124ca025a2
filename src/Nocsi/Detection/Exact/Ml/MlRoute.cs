namespace Nocsi.Exact;

/// <summary>
/// Lets tests hold <c>ml</c> to one of its searches, and to bounds that small blocks do not need. Users never choose.
/// </summary>
[Flags]
internal enum MlRoute
{
    Automatic = 0,
    PlainOnly = 1,
    CellsOnly = 2,

    /// <summary>Starts from an arbitrary sequence, so that the search must find the optimum as well as prove it.</summary>
    FromNothing = 4,

    /// <summary>Works in the antennas' dimension, even for a short block or where that is somewhat larger.</summary>
    AntennaSide = 8,

    /// <summary>Gives every tangent a diagonal of its own.</summary>
    Weighted = 16,

    /// <summary>Splits off a second direction from the start.</summary>
    TwoDirections = 32,

    /// <summary>Takes the pivots of every factor from the semidefinite dual.</summary>
    Dual = 64,

    CellsFromNothing = CellsOnly | FromNothing,
}
