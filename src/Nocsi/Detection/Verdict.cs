namespace Nocsi;

/// <summary>The numbers that a detector reports for one block, in the units of the samples.</summary>
/// <param name="Objective">The energy that the decisions explain.</param>
/// <param name="Energy">The energy of all samples: the trace of the Gram matrix.</param>
/// <param name="UpperBound">No sequence explains more. <paramref name="Energy"/> always serves.</param>
/// <param name="Proven">Whether the decisions are proven to be the maximum.</param>
/// <param name="Nodes">The nodes visited.</param>
internal readonly record struct Verdict(double Objective, double Energy, double UpperBound, bool Proven, long Nodes);
