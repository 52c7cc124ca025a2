namespace Nocsi.Cli;

/// <summary>The values at the two ends of an axis.</summary>
internal readonly record struct AxisRange(double Low, double High)
{
    /// <summary>Reads <c>1e-4,1</c>, or MATLAB's <c>[1e-4 1]</c>.</summary>
    public static AxisRange Parse(string option, string text)
    {
        string[] ends = text.Split([',', ' ', '[', ']', '(', ')'], StringSplitOptions.RemoveEmptyEntries);
        return Array.ConvertAll(ends, end => OptionText.ParseNumber(option, end)) is [var low, var high]
            && low < high && double.IsFinite(high - low)
            ? new AxisRange(low, high)
            : throw new InvalidInputException($"{option} is '{text}'. Give two numbers, the lower first, such as 1e-4,1.");
    }
}
