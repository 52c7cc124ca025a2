namespace Nocsi.Simulation;

/// <summary>Which point of the constellation a sweep's pilots carry.</summary>
public enum PilotChoice
{
    /// <summary>The point of most energy.</summary>
    Corner,

    /// <summary>The point of least energy, other than zero.</summary>
    Inner,

    /// <summary>Any point other than zero, drawn for each block and known to the receiver.</summary>
    Random,
}
