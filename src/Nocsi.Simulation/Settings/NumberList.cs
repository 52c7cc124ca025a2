using System.Globalization;
using System.Text.RegularExpressions;

namespace Nocsi.Simulation;

/// <summary>Lists as a shell, Python or MATLAB writes them. An item may be a range, <c>start:step:stop</c>.</summary>
internal static partial class NumberList
{
    private const int MostValues = 10_000;

    /// <summary>The items of a list, which may have been pasted with its brackets.</summary>
    public static string[] Items(string text) =>
        [.. Separator().Split(text.Trim().Trim('[', ']').Trim()).Where(item => item.Length > 0)];

    public static double[] Numbers(Advice name, string text)
    {
        double[] values = [.. Items(text).SelectMany(item => Expand(name, item)).Take(MostValues + 1)];
        return values.Length <= MostValues
            ? values
            : throw new InvalidInputException($"{name} is past the limit of {MostValues} values. Give fewer, or larger steps.");
    }

    public static int[] Counts(Advice name, string text, int limit) => Array.ConvertAll(
        Numbers(name, text), value => (int)OptionText.ParseWhole(name, value.ToString(CultureInfo.InvariantCulture), 1, limit));

    private static IEnumerable<double> Expand(Advice name, string item) =>
        Array.ConvertAll(item.Split(':'), part => OptionText.ParseNumber(name, part)) switch
        {
            [var only] => [only],
            [var start, var stop] => Range(name, item, start, 1, stop),
            [var start, var step, var stop] => Range(name, item, start, step, stop),
            _ => throw new InvalidInputException($"{name} has the range '{item}'. Write it as start:step:stop."),
        };

    private static IEnumerable<double> Range(Advice name, string item, double start, double step, double stop)
    {
        // The margin keeps the end of 0:0.1:0.3. A step past the whole range is most likely Python's start:stop:step.
        double steps = Math.Floor((stop - start) / step + 1e-9);
        if (step == 0 || steps < (start == stop ? 0 : 1))
        {
            throw new InvalidInputException(
                $"{name} has the range '{item}', whose step does not lead to its end. Write start:step:stop.");
        }

        return Enumerable.Range(0, (int)Math.Min(steps, MostValues) + 1).Select(index => start + index * step);
    }

    // Commas, semicolons and blanks, but not the blanks around a range's colon.
    [GeneratedRegex(@"(?<![:\s])(?>[\s,;]+)(?!:)")]
    private static partial Regex Separator();
}
