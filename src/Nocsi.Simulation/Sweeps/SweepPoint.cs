namespace Nocsi.Simulation;

/// <summary>One combination of the swept quantities.</summary>
internal readonly record struct SweepPoint(int Antennas, int BlockLength, double SnrDb);
