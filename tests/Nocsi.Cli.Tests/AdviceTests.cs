using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using Nocsi.IO;
using Nocsi.Simulation;
using static Nocsi.Mention;

namespace Nocsi.Cli.Tests;

public sealed partial class AdviceTests
{
    [Theory]
    [InlineData(typeof(Detector))]
    [InlineData(typeof(GrantFile))]
    [InlineData(typeof(Scenario))]
    public void NoTextOfALibraryNamesAFlag(Type member) => Assert.DoesNotContain(Literals(member.Assembly), Flag().IsMatch);

    [Fact]
    public void TheSearchFindsTheFlagsOfTheTool() => Assert.Contains(Literals(typeof(Flags).Assembly), Flag().IsMatch);

    [Fact]
    public void NoTextOfTheSharedSourcesNamesAFlag()
    {
        string[] files = Directory.GetFiles(Path.Combine(TestPaths.Root, "src", "Shared"), "*.cs", SearchOption.AllDirectories);
        Assert.NotEmpty(files);
        Assert.DoesNotContain(files.SelectMany(File.ReadLines), line => line.Contains('"') && Flag().IsMatch(line));
    }

    [Fact]
    public void EachFrontEndWordsTheSettingsAndLeavesOtherTextAlone()
    {
        const string File = "--block-length {x}.npy";
        Advice inner = $"give {Set("block_length", 8)} and {SetKey("slot", 3)}";
        var error = new InvalidInputException(
            $"'{File}' is {0.5:F2} off: {inner}, or leave out {Unset("mirror", true)} and check {Named("axes")}.");

        Assert.Equal(
            $"'{File}' is 0.50 off: give --block-length 8 and slot = 3, or leave out --mirror and check --axes.",
            error.Advice.InFlags());
        Assert.Equal(
            $"'{File}' is 0.50 off: give block_length = 8 and slot = 3, or leave out mirror = true and check 'axes'.",
            error.Message);
        Assert.Equal([new("block_length", "8"), new("slot", "3"), new("mirror", null)], error.Advice.Fixes.ToArray());
    }

    [Fact]
    public void AWarningIsDataAndStillTheRecordOfItsCodeAndMessage()
    {
        FitWarning warning = BlockWarnings.Constellation(Constellation.Qpsk, Constellation.Parse("16qam"));

        Assert.Equal("The symbols fit 16qam better than qpsk.", warning.Cause.ToString());
        Assert.Equal("""{"modulation":"16qam"}""", Flags.Json(warning)["fix"]!.ToJsonString());
        Assert.Equal(new FitWarning(FitWarning.Constellation, warning.Message), warning);
        Assert.Equal("Other.", (warning with { Message = "Other." }).MessageIn(Flags.Wording));
    }

    private static List<string> Literals(Assembly assembly)
    {
        using var file = new PEReader(File.OpenRead(assembly.Location));
        MetadataReader metadata = file.GetMetadataReader();
        List<string> texts = [];
        for (UserStringHandle text = MetadataTokens.UserStringHandle(1); !text.IsNil; text = metadata.GetNextHandle(text))
            texts.Add(metadata.GetUserString(text));
        return texts;
    }

    [GeneratedRegex(@"(?<![\w-])--([a-z]|$)")]
    private static partial Regex Flag();
}
