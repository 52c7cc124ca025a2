using System.Globalization;
using System.Runtime.CompilerServices;

namespace Nocsi;

/// <summary>Text for a user in which settings stay data, so that each front end can write them in its own terms.</summary>
/// <remarks>
/// It is made from an interpolated string, such as <c>$"Give {Mention.Set("modulation", "qpsk")}."</c>. Another
/// <see cref="Advice"/> in a hole keeps its settings. Anything else is plain text, whatever it looks like.
/// </remarks>
[InterpolatedStringHandler]
public sealed class Advice
{
    private readonly List<(string Text, bool IsSetting, string? Value)> parts;
    private readonly OrderedDictionary<string, string?> fixes = [];

    /// <summary>The compiler calls this, and the methods that append, for an interpolated string.</summary>
    public Advice(int literalLength, int formattedCount) => parts = new(Math.Min(literalLength, 1) + 2 * formattedCount);

    /// <summary>The settings that would fix the fault, with their values. A null value means: leave the setting out.</summary>
    public IReadOnlyDictionary<string, string?> Fixes => fixes;

    /// <summary>Text that names no setting.</summary>
    public static implicit operator Advice(string text) => FromString(text);

    /// <summary>Text that names no setting.</summary>
    public static Advice FromString(string text)
    {
        var advice = new Advice(1, 0);
        advice.AppendLiteral(text);
        return advice;
    }

    /// <summary>The wording for callers in C# and C: <c>'block_length'</c>, or <c>block_length = 100</c>.</summary>
    public static string PlainWording(string setting, string? value) =>
        value is not null ? $"{setting} = {value}"
        : setting == "plot" ? "a plot of the symbols"
        : $"'{setting}'";

    /// <summary>The text, with the settings in a front end's terms.</summary>
    public string In(Wording wording) =>
        string.Concat(parts.Select(part => part.IsSetting ? wording(part.Text, part.Value) : part.Text));

    /// <summary>The text in the <see cref="PlainWording"/>.</summary>
    public override string ToString() => In(PlainWording);

    /// <summary>The same advice about another setting, which serves a like purpose for another input.</summary>
    public Advice Rename(string setting, string other)
    {
        var renamed = new Advice(0, 0);
        renamed.parts.AddRange(parts.Select(part => part.IsSetting && part.Text == setting ? part with { Text = other } : part));
        foreach ((string name, string? fix) in fixes)
            renamed.fixes.TryAdd(name == setting ? other : name, fix);
        return renamed;
    }

    /// <summary>Appends plain text.</summary>
    public void AppendLiteral(string text) => parts.Add((text, false, null));

    /// <summary>Appends a setting.</summary>
    public void AppendFormatted(Mention setting)
    {
        if (setting.IsKey)
            AppendLiteral(PlainWording(setting.Name, setting.Value));
        else
            parts.Add((setting.Name, true, setting.Value));
        if (setting.IsFix)
            fixes.TryAdd(setting.Name, setting.IsLeftOut ? null : setting.Value);
    }

    /// <summary>Appends plain text.</summary>
    public void AppendFormatted(ReadOnlySpan<char> text) => AppendLiteral(text.ToString());

    /// <summary>Appends another advice with its settings, or any other value as plain text in the invariant culture.</summary>
    public void AppendFormatted<T>(T value, int alignment = 0, string? format = null)
    {
        if (value is Advice inner)
        {
            parts.AddRange(inner.parts);
            foreach ((string setting, string? fix) in inner.fixes)
                fixes.TryAdd(setting, fix);
            return;
        }

        string text = (value is IFormattable number ? number.ToString(format, CultureInfo.InvariantCulture) : value?.ToString())
            ?? "";
        AppendLiteral(alignment < 0 ? text.PadRight(-alignment) : text.PadLeft(alignment));
    }

    /// <summary>The pieces that are not empty, with a space between them.</summary>
    internal static Advice Join(params IEnumerable<Advice> pieces)
    {
        var whole = new Advice(0, 0);
        foreach (Advice piece in pieces.Where(piece => piece.parts.Exists(part => part.Text.Length > 0)))
        {
            if (whole.parts.Count > 0)
                whole.AppendLiteral(" ");
            whole.AppendFormatted(piece);
        }

        return whole;
    }
}
