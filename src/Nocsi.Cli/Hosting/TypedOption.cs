using System.CommandLine;
using System.Globalization;

namespace Nocsi.Cli;

/// <summary>Makes options whose wrong values get a message in the tool's words. An absent option reads as null.</summary>
internal static class TypedOption
{
    public static Option<bool> Flag(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    public static Option<string?> Text(string name, string valueName, string description) =>
        Parsed<string?>(name, valueName, description, text => text);

    /// <summary>A whole number, which may be written as <c>1e6</c> or <c>1_000_000</c>.</summary>
    public static Option<long?> Long(string name, string valueName, string description, long least = 1) =>
        Parsed<long?>(name, valueName, description, text => ParseWhole(name, text, least, long.MaxValue));

    /// <inheritdoc cref="Long"/>
    public static Option<int?> Int(string name, string valueName, string description, int least = 1, int most = int.MaxValue) =>
        Parsed<int?>(name, valueName, description, text => (int)ParseWhole(name, text, least, most));

    /// <summary>A finite number.</summary>
    public static Option<double?> Number(string name, string valueName, string description) =>
        Parsed<double?>(name, valueName, description, text => ParseNumber(name, text));

    /// <summary>An option whose parser reports a wrong value by <see cref="InvalidInputException"/>.</summary>
    public static Option<T?> Parsed<T>(string name, string valueName, string description, Func<string, T> parse) => new(name)
    {
        Description = description,
        HelpName = valueName,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result =>
        {
            try
            {
                string text = result.Tokens[0].Value;
                return text.Length > 0 ? parse(text) : throw new InvalidInputException($"{name} is empty. Give it a value.");
            }
            catch (InvalidInputException error)
            {
                result.AddError(error.Message);
                return default;
            }
        },
    };

    public static long ParseWhole(string name, string text, long least, long most)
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

    public static double ParseNumber(string name, string text) =>
        double.TryParse(Plain(text), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new InvalidInputException($"{name} is '{text}'. Give a finite number, such as 0.5 or 1e-3.");

    // Numbers pasted from a paper carry a typographic minus.
    private static string Plain(string text) => text.Replace("_", "", StringComparison.Ordinal).Replace('\u2212', '-');
}
