namespace Nocsi.Exact;

/// <summary>Lets tests and benchmarks hold <c>ml</c> to one of its searches. Users never choose.</summary>
internal enum MlRoute
{
    Automatic,
    PlainOnly,
    CellsOnly,

    /// <summary>
    /// The cell search, started from an arbitrary sequence so that it must find the optimum as well as prove it.
    /// </summary>
    CellsFromNothing,
}
