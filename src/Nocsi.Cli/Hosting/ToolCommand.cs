using System.CommandLine;

namespace Nocsi.Cli;

/// <summary>
/// A command of the tool. It reports wrong input by <see cref="InvalidInputException"/>; <see cref="Tool"/> words the rest.
/// </summary>
/// <param name="name">The word after <c>nocsi</c>.</param>
/// <param name="description">One sentence for the help.</param>
/// <param name="examples">Whole command lines, shown at the end of the help.</param>
internal abstract class ToolCommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;

    public abstract ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation);

    protected void AddAll(params IEnumerable<Option> options)
    {
        foreach (Option option in options)
            Add(option);
    }
}
