namespace Nocsi.Simulation;

/// <summary>A mean over blocks, with its 95% confidence interval.</summary>
/// <param name="Value">The mean.</param>
/// <param name="Low">The lower end of the interval.</param>
/// <param name="High">The upper end. Where no error was seen, this is the figure to quote.</param>
public readonly record struct Estimate(double Value, double Low, double High);
