using System.CommandLine;

namespace Nocsi.Cli;

/// <summary>Makes options that take one of a few words.</summary>
internal static class Choice
{
    public static Option<T?> Of<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct =>
        TypedOption.Parsed<T?>(name, string.Join('|', choices.Select(choice => choice.Word)), description, text =>
            choices.FirstOrDefault(choice => Names.Fold(choice.Word) == Names.Fold(text)) is { Word: not null } found
                ? found.Value
                : throw new InvalidInputException($"{name} is '{text}'. Use one of: {string.Join(", ", choices.Select(choice => choice.Word))}."));
}
