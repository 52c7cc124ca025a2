namespace Nocsi.Simulation.Tests;

public class SimulationSettingsTests
{
    [Fact]
    public void Settings_by_name_give_the_rows_of_the_same_scenario_as_columns()
    {
        var points = Constellation.FromPoints([1, -3]);
        ChannelModel channel = ChannelModel.FromVectors([1, 2, 3, 4], antennas: 2);
        SimulationSettings settings = Settings(
            SimulationSettings.ForSweep, ("constellation", points), ("channel_file", channel), ("block_length", "4"),
            ("ebn0", "[0 2]"), ("blocks", "50"), ("no_soft", "True"));
        Dictionary<string, Array> columns =
            ResultsTable.Columns(settings.ToScenario().Run()).ToDictionary(column => column.Name, column => column.Values);

        var same = new Scenario { Constellation = points, Channel = channel, Antennas = [2], BlockLengths = [4], Blocks = 50 };
        IReadOnlyList<SweepRow> rows = (same with { SnrsDb = (double[])columns["snr_db"] }).Run();
        Assert.Equal(rows.Select(row => row.SymbolErrors), (long[])columns["symbol_errors"]);
        Assert.Equal([0, 2], (double[])columns["ebn0_db"]);
        Assert.All((double[])columns["mutual_information"], value => Assert.True(double.IsNaN(value)));

        // Three data symbols of mean energy 5 and a pilot of 9 carry three bits.
        Assert.Equal(-10 * Math.Log10(24.0 / 5 / 3), rows[0].SnrDb, 1e-8);
    }

    [Fact]
    public void A_generator_draws_the_blocks_of_the_sweep()
    {
        var seen = new List<Complex32>();
        var spy = new FunctionDetector("spy", (block, indices) =>
        {
            seen.AddRange(block.Samples);
            indices.Clear();
        });
        Scenario scenario = Sampling.Small with
        {
            SnrsDb = [2],
            Blocks = 5,
            InterfererDb = 3,
            CustomDetectors = [spy],
            Channel = ChannelModel.TappedDelayLine("tdla30", 500),
        };
        scenario.Run(threads: 1);

        IReadOnlyList<NamedArray> arrays = Generator.Of(scenario).Draw(first: 1, count: 4, TestContext.Current.CancellationToken);
        Assert.Equal(seen.Skip(16 * 8), (Complex32[])arrays[0].Values);
        Assert.Equal([4, 16, 8], arrays.Single(array => array.Name == "channel").Shape);
    }

    [Theory]
    [InlineData("antenas", "4", "Unknown setting")]
    [InlineData("constellation", "points.csv", "Load it")]
    [InlineData("modulation", 4, "wrong kind")]
    public void What_cannot_be_used_is_named(string name, object value, string phrase) => Assert.Contains(
        phrase,
        Assert.Throws<InvalidInputException>(() => Settings(SimulationSettings.ForGenerator, (name, value)).ToGenerator())
            .Message);

    private static SimulationSettings Settings(IReadOnlyList<SettingInfo> known, params (string Name, object Value)[] values)
    {
        var settings = new SimulationSettings(known);
        Array.ForEach(values, entry => settings.Set(entry.Name, entry.Value));
        return settings;
    }
}
