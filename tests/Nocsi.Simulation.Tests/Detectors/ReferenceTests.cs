using System.Globalization;

namespace Nocsi.Simulation.Tests;

/// <summary>
/// Compares sweeps with the tables in <c>Fixtures/reference</c>, which an independent C++ implementation of the paper made.
/// NOCSI_FULL_REFERENCE=1 takes every row at its full number of blocks, in place of a sample.
/// </summary>
public class ReferenceTests(ITestOutputHelper output)
{
    private const int SampleStride = 7, SampleBlocks = 1000;

    private static readonly bool IsFull = Environment.GetEnvironmentVariable("NOCSI_FULL_REFERENCE") == "1";

    [Theory]
    [InlineData("single_user.csv")]
    [InlineData("multi_user.csv")]
    public void Error_rates_and_node_counts_agree_within_sampling_error(string table)
    {
        string[] lines =
            File.ReadAllLines(Path.Combine(TestPaths.Root, "tests", "Nocsi.Simulation.Tests", "Fixtures", "reference", table));
        (string What, double Deviations)[] comparisons =
        [
            .. lines.Skip(1).Where((_, index) => IsFull || index % SampleStride == 1)
                .SelectMany(line => Compare(lines[0].Split(',').Zip(line.Split(',')).ToDictionary())),
        ];
        output.WriteLine(
            $"{comparisons.Length} figures; {comparisons.Count(entry => entry.Deviations > 2)} lie past 2 standard errors.");
        output.WriteLine($"The furthest: {comparisons.MaxBy(entry => entry.Deviations)}");
        Assert.NotEmpty(comparisons);
        Assert.All(comparisons, entry => Assert.True(entry.Deviations <= Sampling.Deviations, $"{entry}"));
    }

    private static IEnumerable<(string, double)> Compare(Dictionary<string, string> reference)
    {
        double Number(string column) => double.Parse(reference.GetValueOrDefault(column, "1"), CultureInfo.InvariantCulture);
        Dictionary<string, string> columns =
            reference.Keys.Where(key => key.Split('_')[0] is "ser" or "nodes").ToDictionary(column =>
            column == "ser_ml" && Number("users") > 1
                ? "ml-iterative"
                : BlockPlan.StandardName(column.Split('_', 2)[1].Replace("iter", "iterative")));
        var scenario = new Scenario
        {
            Constellation = Constellation.Parse(reference["modulation"]),
            Users = (int)Number("users"),
            Antennas = [(int)Number("antennas")],
            BlockLengths = [(int)Number("block_length")],
            SnrsDb = [Number("snr_db")],
            Pilot = Enum.Parse<PilotChoice>(reference.GetValueOrDefault("pilot", "corner"), ignoreCase: true),
            Detectors = [.. columns.Keys],
            Blocks = IsFull ? (long)Number("blocks") : SampleBlocks,
            Soft = false,
        };
        foreach (SweepRow row in scenario.Run())
        {
            // Our interval gives the spread of both figures. The tables round node counts to a tenth.
            string column = columns[row.Detector];
            (Estimate ours, double rounding) =
                column.StartsWith("ser", StringComparison.Ordinal) ? (row.SymbolErrorRate, 0) : (row.Nodes, 0.05);
            double spread = Sampling.StandardError(ours) * Math.Sqrt(1 + row.Blocks / Number("blocks")) + rounding;
            string what = $"{string.Join(',', reference.Values.Take(5))} {column}: {ours.Value} against {Number(column)}";
            yield return (what, Math.Abs(ours.Value - Number(column)) / spread);
        }
    }
}
