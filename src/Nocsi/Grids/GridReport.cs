namespace Nocsi.Grids;

/// <summary>What a receiver learned about one user on one grid.</summary>
/// <param name="Found">Whether the user's pilots stand clear of the noise.</param>
/// <param name="SnrDb">A data element's power over noise and interference, as a mean over the antennas.</param>
/// <param name="CombinedSnrDb">The same after combining the antennas.</param>
/// <param name="Delay">In cycles per subcarrier: seconds times the subcarrier spacing. Positive is late.</param>
/// <param name="FrequencyOffset">In cycles per symbol: Hz times the symbol's duration.</param>
public readonly record struct GridReport(bool Found, double SnrDb, double CombinedSnrDb, double Delay, double FrequencyOffset);
