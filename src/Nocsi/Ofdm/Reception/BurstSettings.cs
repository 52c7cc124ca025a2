namespace Nocsi.Ofdm;

/// <summary>All that the user says about a recording.</summary>
internal sealed record BurstSettings(OfdmFrame Frame, Constellation Constellation, OfdmOptions Options)
{
    public int Users => Options.Users;

    public int TrainingSlots => Users * Frame.TrainingSymbols;

    public void Check()
    {
        Limits.CheckUsers(Users);
        if (Options.PayloadSymbols < 1)
            throw new InvalidInputException($"The number of payload symbols is {Options.PayloadSymbols}. Give at least 1.");
        if (Options.BlockLength <= TrainingSlots)
            throw new InvalidInputException($"--block-length counts the {TrainingSlots} training slots too. Give more than that.");
        Limits.CheckSlots(Options.BlockLength ?? 1);
    }
}
