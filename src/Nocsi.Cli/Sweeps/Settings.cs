using System.CommandLine;

namespace Nocsi.Cli;

/// <summary>The values of options on the command line.</summary>
internal sealed class Settings(ParseResult parsed)
{
    /// <summary>Null for an absent option, where the parser would give an empty list.</summary>
    public T? Get<T>(Option<T?> option) => parsed.GetResult(option) is { Implicit: false } ? parsed.GetValue(option) : default;

    public T Require<T>(Option<T?> option) =>
        Get(option) ?? throw new InvalidInputException($"{option.Name} is missing. Give it: {option.Description}");
}
