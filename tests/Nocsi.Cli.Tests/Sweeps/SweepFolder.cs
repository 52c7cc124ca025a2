using System.Globalization;

namespace Nocsi.Cli.Tests;

/// <summary>A temporary folder in which small sweeps run, each into a subfolder.</summary>
internal sealed class SweepFolder : IDisposable
{
    public const string Small = "--modulation qpsk --antennas 16 --block-length 8 --snr -3:3:3 --detector ml,ls --blocks 500";

    private readonly TempFolder folder = new();

    public string this[string name] => folder.File(name);

    public string[] Command(string name, string options) => ["simulate", .. options.Split(' '), "--no-plot", "--out", this[name]];

    public ToolRun Simulate(string name, string options = Small, params string[] more) =>
        ToolRun.Of([.. Command(name, options), .. more]);

    public string Results(string name) => File.ReadAllText(this[$"{name}/results.csv"]);

    public string[] Column(string name, string column)
    {
        string[][] lines = [.. Results(name).TrimEnd().Split('\n').Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(line => line[Array.IndexOf(lines[0], column)])];
    }

    public double[] Numbers(string name, string column) =>
        Array.ConvertAll(Column(name, column), cell => double.Parse(cell, CultureInfo.InvariantCulture));

    public void Dispose() => folder.Dispose();
}
