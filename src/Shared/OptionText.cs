using System.Globalization;

namespace Nocsi;

/// <summary>Reads the values of options, and words what is wrong with one.</summary>
internal static class OptionText
{
    /// <summary>A whole number, which may be written as <c>1e6</c> or <c>1_000_000</c>.</summary>
    public static long ParseWhole(Advice name, string text, long least, long most)
    {
        if (!decimal.TryParse(Plain(text), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            || !decimal.IsInteger(value))
        {
            throw new InvalidInputException($"{name} is '{text}'. Give a whole number from {least} to {most}.");
        }

        if (value < least)
            throw new InvalidInputException($"{name} is {text}. Give at least {least}.");
        return value <= most
            ? (long)value
            : throw new InvalidInputException($"{name} is {text}, past the limit of {most}. Give less.");
    }

    public static double ParseNumber(Advice name, string text) =>
        double.TryParse(Plain(text), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new InvalidInputException($"{name} is '{text}'. Give a finite number, such as 0.5 or 1e-3.");

    /// <summary>The choice that has this word.</summary>
    public static T Choose<T>(Advice name, string text, T[] choices, Func<T, string> word) =>
        Array.FindIndex(choices, choice => Names.Fold(word(choice)) == Names.Fold(text)) is >= 0 and var index
            ? choices[index]
            : throw new InvalidInputException($"{name} is '{text}'. Use one of: {string.Join(", ", choices.Select(word))}.");

    // Numbers pasted from a paper carry a typographic minus.
    private static string Plain(string text) => text.Replace("_", "", StringComparison.Ordinal).Replace('\u2212', '-');
}
