using System.CommandLine;
using System.Globalization;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>
/// The values of options, from the command line or else from a scenario file. A key is an option's name with underscores, and
/// its value goes through the option's own parser.
/// </summary>
internal sealed class Settings(ParseResult parsed)
{
    private const int Version = 1;

    private readonly TomlSection? file;
    private readonly string fileFolder = "";

    public Settings(ParseResult parsed, string path, IEnumerable<Option> allowed)
        : this(parsed)
    {
        // The version comes first, since a newer file may have keys that are unknown here.
        file = TomlSection.Load(path);
        if (file.Int("version") is { } version and not Version)
            throw file.Error("version", $"is {version}, but this release reads scenarios of version {Version}. Update Nocsi.");
        file.AllowOnly(["version", .. allowed.Select(Key)]);
        fileFolder = Path.GetDirectoryName(path) ?? "";
    }

    private enum Source
    {
        Nowhere,
        File,
        CommandLine,
    }

    /// <summary>Null for an absent option, where the parser would give an empty list.</summary>
    public T? Get<T>(Option<T?> option) => SourceOf(option) switch
    {
        Source.CommandLine => parsed.GetValue(option),
        Source.File => FromFile(option),
        _ => default,
    };

    public T Require<T>(Option<T?> option)
    {
        string inFile = file is null ? "" : $", or add the key '{Key(option)}' to the scenario file";
        return Get(option) ?? throw new InvalidInputException($"{option.Name} is missing. Give it{inFile}: {option.Description}");
    }

    public bool IsSet(Option<bool> flag) => parsed.GetValue(flag) || file?.Flag(Key(flag)) == true;

    /// <summary>A path in a scenario file starts from that file's folder.</summary>
    public string? GetPath(Option<string?> option) =>
        SourceOf(option) == Source.File ? Path.Combine(fileFolder, FromFile(option)!) : parsed.GetValue(option);

    /// <summary>
    /// Whether an option is given and holds against its rivals. The command line beats the file, and a tie is refused.
    /// </summary>
    public bool Prevails(Option option, params IEnumerable<Option> rivals)
    {
        Source own = SourceOf(option);
        if (own != Source.Nowhere && rivals.FirstOrDefault(rival => SourceOf(rival) == own) is { } tied)
        {
            throw own == Source.File
                ? file!.Error(Key(option), $"does not go with '{Key(tied)}'. Leave one out.")
                : new InvalidInputException($"{option.Name} does not go with {tied.Name}. Leave one out.");
        }

        return own != Source.Nowhere && rivals.All(rival => SourceOf(rival) < own);
    }

    /// <summary>
    /// Whether the command line's choice of <paramref name="winner"/> sets aside the file's value of an option.
    /// </summary>
    public bool IsOverridden(Option option, Option winner) => SourceOf(option) < SourceOf(winner);

    public bool Has(Option option) => SourceOf(option) != Source.Nowhere;

    private static string Key(Option option) => option.Name.TrimStart('-').Replace('-', '_');

    private Source SourceOf(Option option) =>
        parsed.GetResult(option) is { Implicit: false } ? Source.CommandLine
        : file?.Value(Key(option)) is null ? Source.Nowhere
        : Source.File;

    private T? FromFile<T>(Option<T?> option)
    {
        string key = Key(option);
        string text = file!.Value(key) is List<object> list ? string.Join(',', list.Select(Spell)) : Spell(file.Value(key));
        if (text.Length == 0)
            throw file.Error(key, "is empty. Give it a value.");
        ParseResult result = new Command("scenario") { option }.Parse([$"{option.Name}={text}"]);
        return result.Errors is [var error, ..] ? throw file.Error(key, $"is wrong. {error.Message}") : result.GetValue(option);

        string Spell(object? value) => value is string or long or double
            ? string.Create(CultureInfo.InvariantCulture, $"{value}")
            : throw file.Error(key, $"has the wrong kind of value. Give a number, text or a plain list: {option.Description}");
    }
}
