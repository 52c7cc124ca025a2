namespace Nocsi.Nr;

/// <summary>What a front end took out of one slot. A receiver's estimates are true once it is added to them.</summary>
/// <param name="Delay">In seconds. Positive is late.</param>
/// <param name="FrequencyOffset">In Hz. Positive is above the carrier.</param>
internal readonly record struct SlotOffset(double Delay, double FrequencyOffset);
