using System.CommandLine;

namespace Nocsi.Cli;

/// <summary>Options that take a comma list, whose items may be ranges in MATLAB's form, <c>start:step:stop</c>.</summary>
internal static class NumberList
{
    private const int MostValues = 10_000;

    public static Option<double[]?> Numbers(string name, string description) =>
        TypedOption.Parsed(name, "LIST", description, text => Parse(name, text));

    public static Option<int[]?> Counts(string name, string description, int limit) => TypedOption.Parsed(
        name, "LIST", description,
        text => Array.ConvertAll(Parse(name, text), value => (int)TypedOption.ParseWhole(name, $"{value}", 1, limit)));

    /// <summary>The items of a list, which may have been pasted with its brackets.</summary>
    public static string[] Items(string text) =>
        text.Trim('[', ']').Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private static double[] Parse(string name, string text) => [.. Items(text).SelectMany(item => Expand(name, item))];

    private static IEnumerable<double> Expand(string name, string item) =>
        Array.ConvertAll(item.Split(':'), part => TypedOption.ParseNumber(name, part)) switch
        {
            [var only] => [only],
            [var start, var stop] => Range(name, item, start, 1, stop),
            [var start, var step, var stop] => Range(name, item, start, step, stop),
            _ => throw new InvalidInputException($"{name} has the range '{item}'. Write it as start:step:stop."),
        };

    private static IEnumerable<double> Range(string name, string item, double start, double step, double stop)
    {
        // The margin keeps the end of 0:0.1:0.3. A step past the whole range is most likely Python's start:stop:step.
        double steps = Math.Floor((stop - start) / step + 1e-9);
        if (step == 0 || steps < (start == stop ? 0 : 1))
        {
            throw new InvalidInputException(
                $"{name} has the range '{item}', whose step does not lead to its end. Write start:step:stop.");
        }

        if (steps >= MostValues)
        {
            throw new InvalidInputException(
                $"{name} has the range '{item}', past the limit of {MostValues} values. Use a larger step.");
        }

        return Enumerable.Range(0, (int)steps + 1).Select(index => start + index * step);
    }
}
