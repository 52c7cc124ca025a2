using System.Numerics;
using System.Text.RegularExpressions;
using Nocsi.Ofdm;

namespace Nocsi.IO.Tests;

public class FrameFileTests
{
    private static readonly string Version1 = Path.Combine(TestPaths.Root, "tests", "Nocsi.IO.Tests", "Frames", "version1.toml");

    [Fact]
    public void A_version_1_file_is_read()
    {
        OfdmFrame frame = FrameFile.Load(Version1);

        Assert.Equal((16, 4, 3, 60, 0.25),
            (frame.FftSize, frame.Prefix, frame.TrainingSymbols, frame.TrainingLength, frame.MaxFrequencyOffset));
        Assert.Equal([1, 3, 4, 5, 11, 12, 13, 15], frame.DataBins.AsEnumerable());
        Assert.Equal([0, 1, -1, Complex.ImaginaryOne, new(0.5, -0.5), new(0.6, -0.8)], frame.Training.Take(6));
        Assert.Equal([(2, Complex.One), (14, -Complex.ImaginaryOne)], frame.PilotTones.AsEnumerable());
        Assert.Equal([1, -1], frame.PilotPolarity.AsEnumerable());
    }

    [Fact]
    public void The_manual_shows_the_built_in_frame()
    {
        string manual = File.ReadAllText(Path.Combine(TestPaths.Root, "docs", "ofdm.md"));
        OfdmFrame shown =
            FrameFile.Read(TomlSection.Parse(Regex.Match(manual, "(?s)```toml\n(.*?)```").Groups[1].Value, "manual"));
        OfdmFrame renew = FrameFile.Load("RENEW");

        Assert.Equal((48, 160, 80), (renew.DataBins.Length, renew.TrainingLength, renew.SymbolLength));
        Assert.Equal(renew.Training.AsEnumerable(), shown.Training);
        Assert.Equal(renew.DataBins.AsEnumerable(), shown.DataBins);
        Assert.Equal(renew.PilotTones.AsEnumerable(), shown.PilotTones);
    }

    [Theory]
    [InlineData("802.11a")]
    [InlineData("802.11A")]
    [InlineData("80211a")]
    public void A_built_in_frame_is_found_by_its_name(string name) => Assert.Same(OfdmFrame.Ieee80211a, FrameFile.Load(name));

    [Fact]
    public void An_unknown_name_gets_the_known_ones() => Assert.Contains(
        "Use renew, 802.11a", Assert.Throws<InvalidInputException>(() => FrameFile.Load("802.11n")).Message,
        StringComparison.Ordinal);

    [Fact]
    public void A_frame_has_a_header_only_if_it_says_so()
    {
        string text = $"header_symbols = 2\n{File.ReadAllText(Version1)}";
        Assert.Equal(2, FrameFile.Read(TomlSection.Parse(text, "frame.toml")).HeaderSymbols);
        Assert.Equal(0, FrameFile.Load(Version1).HeaderSymbols);
    }

    [Theory]
    [InlineData("version = 1", "header_symbols = -1", "line 2: 'header_symbols' is -1")]
    [InlineData("version = 1", "version = 2\nnew_key = 1", "line 2: 'version' is 2")]
    [InlineData("fft_size = 16", "fft_sise = 16", "'fft_sise' is not a known key")]
    [InlineData("fft_size = 16", "fft_size = 1000000", "Give from 8 to 32768")]
    [InlineData("prefix = 4", "", "'prefix' is missing")]
    [InlineData("\"3:5\"", "\"3:16\"", "has bin 16")]
    [InlineData("\"3:5\"", "\"5:3\"", "runs backwards")]
    [InlineData("\"3:5\"", "15", "has bin 15 twice")]
    [InlineData("\"3:5\"", "2.5", "must list whole numbers")]
    [InlineData("\"3:5\"", "\"3:6\"", "leaves bin 6 empty")]
    [InlineData("\"3:5\"", "\"2:5\"", "in data_bins too")]
    [InlineData("symbols = 3", "symbols = 0", "Give from 1")]
    [InlineData("1.0, -1]", "1.0]", "has 15 entries for 16 bins")]
    [InlineData("1.0, -1]", "nan, -1]", "must list numbers")]
    [InlineData("[1, \"-1i\"]", "[1, 0]", "is zero in bin 14")]
    [InlineData("polarity = [1, -1]", "polarity = [1, 0]", "list of 1 and -1")]
    [InlineData("0.25", "20e3", "counts subcarrier spacings")]
    public void A_wrong_description_is_refused_with_its_cause(string right, string wrong, string cause)
    {
        string text = File.ReadAllText(Version1).Replace(right, wrong, StringComparison.Ordinal);
        InvalidInputException error =
            Assert.Throws<InvalidInputException>(() => FrameFile.Read(TomlSection.Parse(text, "frame.toml")));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }
}
