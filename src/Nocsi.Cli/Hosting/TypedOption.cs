using System.CommandLine;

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
        Parsed<long?>(name, valueName, description, text => OptionText.ParseWhole(name, text, least, long.MaxValue));

    /// <inheritdoc cref="Long"/>
    public static Option<int?> Int(string name, string valueName, string description, int least = 1, int most = int.MaxValue) =>
        Parsed<int?>(name, valueName, description, text => (int)OptionText.ParseWhole(name, text, least, most));

    /// <summary>A finite number.</summary>
    public static Option<double?> Number(string name, string valueName, string description) =>
        Parsed<double?>(name, valueName, description, text => OptionText.ParseNumber(name, text));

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
                result.AddError(error.Advice.InFlags());
                return default;
            }
        },
    };
}
