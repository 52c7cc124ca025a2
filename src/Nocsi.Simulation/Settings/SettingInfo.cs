namespace Nocsi.Simulation;

/// <summary>One of the <see cref="SimulationSettings"/>: an option of <c>nocsi simulate</c> or <c>generate</c>.</summary>
public class SettingInfo
{
    internal SettingInfo(string name, string? valueName, Advice description)
    {
        Name = name;
        ValueName = valueName;
        Help = description;
    }

    /// <summary>The option without its dashes, such as <c>block-length</c>.</summary>
    public string Name { get; }

    /// <summary>What stands for the value in the help, such as <c>LIST</c> or <c>FILE</c>. Null for a flag.</summary>
    public string? ValueName { get; }

    /// <summary>The text of the help.</summary>
    public string Description => Help.ToString();

    /// <summary>The <see cref="Description"/> with its settings as data, for a front end to write in its own terms.</summary>
    public Advice Help { get; }

    internal Advice Option => $"{Mention.Named(Key)}";

    internal string Key => Name.Replace('-', '_');
}

/// <summary>A setting with its parser, which gets the option's name for its messages, and the text.</summary>
internal sealed class Setting<T>(string name, string? valueName, Advice description, Func<Advice, string, T> parse)
    : SettingInfo(name, valueName, description)
{
    public T Parse(string text) => parse(Option, text);
}

/// <summary>Makes the usual kinds of setting. One that is not given reads as null.</summary>
internal static class Setting
{
    public static Setting<bool?> Flag(string name, Advice description) => new(
        name, valueName: null, description,
        (option, text) => OptionText.Choose(option, text, [true, false], value => value ? "true" : "false"));

    public static Setting<string> Text(string name, string valueName, Advice description) =>
        new(name, valueName, description, (_, text) => text);

    public static Setting<long?> Long(string name, string valueName, Advice description, long least = 1) =>
        new(name, valueName, description, (option, text) => OptionText.ParseWhole(option, text, least, long.MaxValue));

    public static Setting<int?> Int(string name, string valueName, Advice description, int most = int.MaxValue) =>
        new(name, valueName, description, (option, text) => (int)OptionText.ParseWhole(option, text, 1, most));

    public static Setting<double?> Number(string name, string valueName, Advice description) =>
        new(name, valueName, description, (option, text) => OptionText.ParseNumber(option, text));

    public static Setting<double[]> Numbers(string name, Advice description) =>
        new(name, "LIST", description, NumberList.Numbers);

    public static Setting<int[]> Counts(string name, Advice description, int limit) =>
        new(name, "LIST", description, (option, text) => NumberList.Counts(option, text, limit));

    public static Setting<T?> Choice<T>(string name, Advice description, params (string Word, T Value)[] choices)
        where T : struct => new(
        name, string.Join('|', choices.Select(choice => choice.Word)), description,
        (option, text) => OptionText.Choose(option, text, choices, choice => choice.Word).Value);
}
