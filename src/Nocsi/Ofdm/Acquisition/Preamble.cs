namespace Nocsi.Ofdm;

/// <summary>The training fields at the head of a burst.</summary>
/// <param name="Start">The instant at which they start on the strongest path.</param>
/// <param name="FirstPath">The same for the earliest path.</param>
/// <param name="Spread">The number of samples over which the paths arrive.</param>
/// <param name="FrequencyOffset">The carrier's offset in subcarrier spacings, to the nearest trial.</param>
/// <param name="Users">The number of users whose training is there.</param>
internal sealed record Preamble(long Start, long FirstPath, int Spread, double FrequencyOffset, int Users);
