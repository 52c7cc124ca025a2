namespace Nocsi;

/// <summary>A row of a schedule: what one user sends in one slot.</summary>
/// <param name="Block">The slot's place in the input, from 0.</param>
/// <param name="Slot">The slot's number in its frame.</param>
/// <param name="Grant">What is sent.</param>
public sealed record PuschTransmission(long Block, int Slot, PuschGrant Grant);
