using System.Globalization;

namespace Nocsi;

/// <summary>How a front end writes a setting in a message.</summary>
/// <param name="setting">The setting's name, with underscores, such as <c>block_length</c>.</param>
/// <param name="value">Its value, <c>true</c> for a switch that is on, or null where only the name is wanted.</param>
public delegate string Wording(string setting, string? value);

/// <summary>A setting, as it stands in a hole of an <see cref="Advice"/>.</summary>
/// <remarks>As a ref struct it cannot stand in a plain string, where it would be lost as data: that does not compile.</remarks>
public readonly ref struct Mention
{
    private Mention(string name, object? value)
    {
        Name = name;
        Value = value is bool isOn ? (isOn ? "true" : "false")
            : value is null ? null
            : Convert.ToString(value, CultureInfo.InvariantCulture);
    }

    internal string Name { get; }

    internal string? Value { get; }

    internal bool IsFix { get; private init; }

    internal bool IsLeftOut { get; private init; }

    internal bool IsKey { get; private init; }

    /// <summary>A setting that is only spoken of, perhaps with the value that it has or an example.</summary>
    public static Mention Named(string setting, object? value = null) => new(setting, value);

    /// <summary>A setting with the value that would fix the fault.</summary>
    public static Mention Set(string setting, object value) => new(setting, value) { IsFix = true };

    /// <summary>A setting, perhaps with the value that it has, which would fix the fault by being left out.</summary>
    public static Mention Unset(string setting, object? value = null) => new(setting, value) { IsFix = true, IsLeftOut = true };

    /// <summary>As <see cref="Set"/>, for a key of a grant or another file. Every front end writes <c>key = value</c>.</summary>
    public static Mention SetKey(string key, object value) => new(key, value) { IsFix = true, IsKey = true };

    /// <summary>As <see cref="Unset"/>, for a key of a file.</summary>
    public static Mention UnsetKey(string key) => new(key, null) { IsFix = true, IsKey = true, IsLeftOut = true };
}
