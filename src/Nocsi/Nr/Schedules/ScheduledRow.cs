namespace Nocsi.Nr;

/// <summary>A transmission, with what its earlier rounds settle.</summary>
/// <param name="Row">Its place in the schedule.</param>
/// <param name="Block">The slot's place in the input.</param>
/// <param name="Slot">The slot's number in its frame.</param>
/// <param name="Given">The grant as the schedule has it.</param>
/// <param name="Grant">The grant to send or receive by. A retransmission has the size and code of the first round.</param>
/// <param name="Harq">What the rounds of its transport block share, if it is in a process.</param>
/// <param name="Round">How many rounds of the block came before it.</param>
internal readonly record struct ScheduledRow(
    long Row, long Block, int Slot, PuschGrant Given, PuschGrant Grant, HarqBlock? Harq = null, int Round = 0)
{
    public PuschTransmission Transmission => new(Block, Slot, Given);

    /// <summary>Whether it is a retransmission whose earlier rounds are not in the schedule.</summary>
    public bool LacksEarlierRounds => !Given.NewData && Round == 0;

    /// <summary>False where only those missing rounds could tell the block's size and code.</summary>
    public bool HasCode => !Grant.Scheme.IsReserved;
}
