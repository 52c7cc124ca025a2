using System.CommandLine;
using System.CommandLine.Parsing;

namespace Nocsi.Cli;

/// <summary>Words a wrong command line as one message.</summary>
internal static class Usage
{
    /// <summary>The command to run, if the line is in order.</summary>
    public static ToolCommand Check(ParseResult parsed)
    {
        if (parsed.CommandResult.Command is not ToolCommand command)
        {
            string names = string.Join(", ", parsed.CommandResult.Command.Subcommands.Select(known => known.Name));
            string problem = parsed.Tokens is [var first, ..] ? $"Unknown command '{first.Value}'." : "No command was given.";
            throw new InvalidInputException($"{problem} Use one of: {names}. See nocsi --help.");
        }

        string seeHelp = $"See nocsi {command.Name} --help.";
        if (UnknownOption(parsed, command) is { } unknown)
            throw new InvalidInputException($"Unknown option '{unknown}'. {Suggest(unknown, command) ?? seeHelp}");
        if (parsed.Errors is [var error, ..])
            throw new InvalidInputException(Reword(error, seeHelp));
        return command;
    }

    /// <summary>A list of files would swallow a misspelt option, and the user would then hear of a missing file.</summary>
    private static string? UnknownOption(ParseResult parsed, ToolCommand command)
    {
        IEnumerable<string> beforeDoubleDash = parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)
            .Select(token => token.Value);
        return command.Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? []).Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens)
            .Intersect(beforeDoubleDash)
            .FirstOrDefault(word => word is ['-', var second, ..] && !char.IsAsciiDigit(second));
    }

    private static string Reword(ParseError error, string seeHelp) => error.SymbolResult switch
    {
        OptionResult { IdentifierTokenCount: > 1, Option: { Arity.MaximumNumberOfValues: 1 } option } =>
            $"{option.Name} is given twice. Give it once.",
        OptionResult { IdentifierTokenCount: 1, Tokens: [], Option: var option } =>
            $"{option.Name} needs a value: {option.Description}",
        ArgumentResult { Tokens: [], Argument: var argument } => $"{argument.Name} is missing: {argument.Description} {seeHelp}",
        _ => $"{error.Message} {seeHelp}",
    };

    private static string? Suggest(string unknown, ToolCommand command)
    {
        string typed = Names.Fold(unknown.Split('=')[0]);
        return command.Options
            .Select(option => (option.Name, Distance: Distance(typed, Names.Fold(option.Name))))
            .Where(entry => entry.Distance <= typed.Length / 3)
            .OrderBy(entry => entry.Distance)
            .Select(entry => $"Did you mean {entry.Name}?")
            .FirstOrDefault();
    }

    /// <summary>The fewest insertions, deletions and changes of a letter between two words.</summary>
    private static int Distance(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int at = 1; at <= to.Length; at++)
            {
                (diagonal, row[at]) =
                    (row[at], Math.Min(diagonal + (letter == to[at - 1] ? 0 : 1), 1 + Math.Min(row[at], row[at - 1])));
            }
        }

        return row[^1];
    }
}
