using System.CommandLine;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary><c>nocsi inspect</c>: what a file holds, and how to detect it.</summary>
internal sealed class InspectCommand : ToolCommand
{
    private const int MaxNameWidth = 40;

    private readonly InputOptions input = new();

    public InspectCommand()
        : base("inspect", "List the arrays of a file, and suggest a detect command for it.", "nocsi inspect capture.mat")
    {
        Add(input.Paths);
        AddAll(input.Format, input.Antennas, input.Offset, input.HeaderBytes);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        using ArrayFile file = input.Open(parsed, cancellation);
        terminal.Print($"{file.Path}: {file.Format}");
        int nameWidth = Width(file.Arrays.Select(array => array.Name).Concat(file.PassedOver.Select(entry => entry.Name)));
        int shapeWidth = Width(file.Arrays.Select(array => array.ShapeText));
        foreach (StoredArray array in file.Arrays)
            terminal.Print($"  {array.Name.PadRight(nameWidth)}  {array.ShapeText.PadRight(shapeWidth)}  {array.TypeName}");
        foreach (PassedOver entry in file.PassedOver)
            terminal.Print($"  {entry.Name.PadRight(nameWidth)}  passed over: it is {entry.Reason}");
        foreach (string note in file.Notes)
            terminal.Print(note);

        string[] given =
        [
            .. parsed.GetRequiredValue(input.Paths).Select(path => path is ['-', _, ..] ? $"./{path}" : path),
            .. Options.SelectMany(option => AsTyped(parsed, option)),
        ];
        terminal.Print();
        foreach (string line in DetectSuggestion.Lines(file, given, cancellation))
            terminal.Print(line);
        return ExitCode.Done;
    }

    private static string[] AsTyped(ParseResult parsed, Option option) =>
        parsed.GetResult(option)?.Tokens is [var value] ? [option.Name, value.Value] : [];

    private static int Width(IEnumerable<string> cells) =>
        Math.Min(cells.Select(cell => cell.Length).DefaultIfEmpty().Max(), MaxNameWidth);
}
