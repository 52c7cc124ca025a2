using System.CommandLine;

namespace Nocsi.Cli;

/// <summary>Makes options that take one of a few words.</summary>
internal static class Choice
{
    public static Option<T?> Of<T>(string name, string description, params (string Word, T Value)[] choices)
        where T : struct
    {
        string[] words = [.. choices.Select(choice => choice.Word)];
        return TypedOption.Parsed<T?>(name, string.Join('|', words), description, text =>
            Array.FindIndex(words, word => Names.Fold(word) == Names.Fold(text)) is >= 0 and var index
                ? choices[index].Value
                : throw new InvalidInputException($"{name} is '{text}'. Use one of: {string.Join(", ", words)}."));
    }
}
