namespace Nocsi.Ofdm;

/// <summary>What a recording's first burst looks like.</summary>
/// <param name="FrameName">Its key in <see cref="OfdmFrame.BuiltIn"/>.</param>
/// <param name="Users">The number of users.</param>
/// <param name="Constellation">The standard constellation that fits, or null if the noise hides it.</param>
public sealed record OfdmGuess(string FrameName, int Users, Constellation? Constellation);
