namespace Nocsi.Tests.Support;

/// <summary>A wording in which a setting cannot be mistaken for the text around it.</summary>
internal static class TestWording
{
    public static string Dashed(string setting, string? value) =>
        $"--{setting.Replace('_', '-')}{(value is null or "true" ? "" : $" {value}")}";
}
