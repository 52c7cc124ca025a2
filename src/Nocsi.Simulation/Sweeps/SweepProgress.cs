namespace Nocsi.Simulation;

/// <summary>A sweep at one moment.</summary>
/// <param name="Record">The counts so far.</param>
/// <param name="Fraction">The part that is done, from 0 to 1.</param>
/// <param name="Finished">The points whose counts are final.</param>
internal sealed record SweepProgress(RunRecord Record, double Fraction, HashSet<SweepPoint> Finished);
