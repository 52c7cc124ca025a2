using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class TomlSectionTests
{
    [Fact]
    public void Values_tables_and_lists_read_by_type()
    {
        using var folder = new TempFolder();
        string text = """
            name = "Köln"
            blocks = 1e4
            snr = [-3, 0.5]
            stop.errors = 100
            [frame]
            "soft" = true
            tone = { bin = 7 }
            [[user]]
            bins = 3
            [[user]]
            bins = [4, 5]
            """;
        TomlSection table = TomlSection.Load(folder.Write("x.toml", System.Text.Encoding.Latin1.GetBytes(text)));

        Assert.Equal(("Köln", 10_000, null), (table.Text("name"), table.Int("blocks"), table.Long("absent")));
        Assert.Equal([-3, 0.5], table.Numbers("snr")!);
        Assert.Equal(100, table.Table("stop")?.Int("errors"));
        Assert.Equal((true, 7), (table.Table("frame")?.Flag("soft"), table.Table("frame")?.Table("tone")?.Int("bin")));
        Assert.Equal([[3], [4, 5]], table.Tables("user")!.Select(user => user.Ints("bins")));
    }

    [Theory]
    [InlineData("size = 1\nsise = 2", "'x.toml', line 2: 'sise' is not a known key. Use size, name.")]
    [InlineData("\nsize = 1.5", "line 2: 'size' must be a whole number")]
    [InlineData("size = 9999999999", "too large")]
    [InlineData("name = 'a'", "the key 'size' is missing")]
    [InlineData("size = 1\nsize = 2", "line 2, is not valid TOML")]
    [InlineData("size = 1\nname = plain", "line 2, is not valid TOML")]
    public void A_slip_is_refused_with_its_line(string text, string message) =>
        Refused(() => Size(TomlSection.Parse(text, "x.toml").AllowOnly("size", "name")), message);

    [Theory]
    [InlineData("[")]
    [InlineData("{a=")]
    public void Deep_nesting_is_refused(string opening) =>
        Refused(() => TomlSection.Parse("a = " + string.Concat(Enumerable.Repeat(opening, 100_000)), "x.toml"), "too deeply");

    [Fact]
    public void A_list_of_megabytes_is_refused_before_it_is_parsed() =>
        Refused(() => TomlSection.Parse($"snr = [{string.Concat(Enumerable.Repeat("1,", 1_100_000))}]", "x.toml"), "2 MiB");

    private static int Size(TomlSection table) => table.Int("size") ?? throw table.Missing("size");
}
