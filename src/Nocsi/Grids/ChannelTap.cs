namespace Nocsi.Grids;

/// <summary>One path of a delay profile.</summary>
/// <param name="Delay">In cycles per subcarrier: seconds times the subcarrier spacing. Positive is late.</param>
/// <param name="Power">Its mean power, as a linear share of the others'.</param>
public readonly record struct ChannelTap(double Delay, double Power);
