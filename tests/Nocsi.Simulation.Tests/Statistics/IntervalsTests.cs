using MathNet.Numerics.Distributions;

namespace Nocsi.Simulation.Tests;

public class IntervalsTests
{
    private const int Symbols = 19;

    [Theory]
    [InlineData(10, 3)]
    [InlineData(1000, 1)]
    [InlineData(1000, 999)]
    [InlineData(100_000, 30_000)]
    [InlineData(1_000_000, 7)]
    public void Whole_block_errors_get_the_Clopper_Pearson_interval(int blocks, int errors)
    {
        Estimate rate = Intervals.OfRate(new Moments(blocks, errors * Symbols, errors * Symbols * Symbols), Symbols);
        Assert.Equal(0.025, 1 - Binomial.CDF(rate.Low, blocks, errors - 1), 1e-4);
        Assert.Equal(0.025, Binomial.CDF(rate.High, blocks, errors), 1e-4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    [InlineData(1_000_000_000_000)]
    public void No_errors_give_the_bound_for_a_block_that_is_all_wrong(long blocks)
    {
        Estimate rate = Intervals.OfRate(new Moments(blocks, 0, 0), Symbols);
        Assert.Equal((0, 0), (rate.Value, rate.Low));
        Assert.Equal(Math.Log(0.025), blocks * Math.Log(1 - rate.High), 0.005);
    }

    [Fact]
    public void Nothing_but_errors_give_an_interval_up_to_one()
    {
        Estimate rate = Intervals.OfRate(new Moments(50, 50, 50), perBlock: 1);
        Assert.Equal((1, 1), (rate.Value, rate.High));
        Assert.Equal(Math.Pow(0.025, 1.0 / 50), rate.Low, 1e-9);
    }

    // The second case is the hard one: most runs see no burst, yet bursts make up half of the errors.
    [Theory]
    [InlineData(0.1, 0.01, 0.98)]
    [InlineData(0.02, 0.001, 1)]
    [InlineData(0.002, 0, 1)]
    [InlineData(0, 0.01, 1)]
    [InlineData(0.5, 0.2, 0.97)]
    public void Intervals_cover_a_mixture_of_single_errors_and_bursts(double singles, double bursts, double mostCoverage)
    {
        var random = new Random(1);
        double truth = singles / Symbols + bursts, coverage = Enumerable.Range(0, 1000).Average(_ =>
        {
            Moments errors = default;
            for (int block = 0; block < 700; block++)
            {
                errors += Moments.OfCount(
                    random.NextDouble() is var draw && draw < bursts ? Symbols : draw < bursts + singles ? 1 : 0);
            }

            return Intervals.OfRate(errors, Symbols) is var rate && rate.Low <= truth && truth <= rate.High ? 1 : 0;
        });
        Assert.InRange(coverage, 0.935, mostCoverage);
    }

    [Fact]
    public void Intervals_of_real_sweeps_cover_the_rate_under_the_stop_rules()
    {
        Scenario scenario = Sampling.Small with { SnrsDb = [-1], Soft = false };
        double truth = (scenario with { Blocks = 400_000, Seed = 0 }).Run()[0].SymbolErrorRate.Value;
        IEnumerable<Estimate> rates = Enumerable.Range(1, 300)
            .Select(seed => (scenario with { Blocks = null, TargetErrors = 40, Seed = seed }).Run(threads: 1)[0].SymbolErrorRate);
        Assert.InRange(rates.Average(rate => rate.Low <= truth && truth <= rate.High ? 1 : 0), 0.92, 0.995);
    }
}
