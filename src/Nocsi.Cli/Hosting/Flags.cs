using System.Text.Json.Nodes;

namespace Nocsi.Cli;

/// <summary>Puts the libraries' advice in the tool's terms, in which a setting is an option.</summary>
internal static class Flags
{
    /// <inheritdoc cref="Nocsi.Wording"/>
    public static string Wording(string setting, string? value) =>
        $"--{setting.Replace('_', '-')}{(value is null or "true" ? "" : $" {value}")}";

    public static string InFlags(this Advice advice) => advice.In(Wording);

    /// <summary>The line on the screen.</summary>
    public static string Line(FitWarning warning) => $"Warning ({warning.Code}): {warning.MessageIn(Wording)}";

    /// <summary>The entry in a summary.</summary>
    public static JsonNode Json(FitWarning warning) => new JsonObject
    {
        ["code"] = warning.Code,
        ["message"] = warning.MessageIn(Wording),
        ["cause"] = warning.Cause.InFlags(),
        ["fix"] = new JsonObject(warning.Fix.Fixes.Select(fix => KeyValuePair.Create(fix.Key, (JsonNode?)fix.Value))),
    };
}
