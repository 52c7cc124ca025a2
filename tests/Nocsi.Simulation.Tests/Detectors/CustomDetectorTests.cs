namespace Nocsi.Simulation.Tests;

public class CustomDetectorTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_users_detector_sees_the_blocks_and_pilots_of_the_built_in_ones(int users)
    {
        var own = new FunctionDetector("my ls", (block, indices) =>
        {
            Assert.Equal((16, 8, 0.5), (block.Antennas, block.Slots, Math.Round(block.NoiseVariance, 2)));
            var detector =
                new Detector(block.Constellation, Pilots.Shared(block.Pilots, block.Users), new() { Kind = DetectorKind.Ls });
            detector.Detect(block.Samples, block.Antennas).Indices.CopyTo(indices);
        });
        Scenario scenario =
            Sampling.Small with { Constellation = Constellation.Qam16, SnrsDb = [3], Users = users, Pilot = PilotChoice.Random };
        IReadOnlyList<SweepRow> rows = (scenario with { Detectors = ["ls"], CustomDetectors = [own], Blocks = 200 }).Run();

        Assert.Equal(["ls", "my ls"], rows.Select(row => row.Detector));
        Assert.Equal(rows[0].Tally.BitErrors, rows[1].Tally.BitErrors);
        Assert.True(rows[1].BitErrorRate.Low > 0);
        Assert.Null(rows[1].ChannelError);
    }

    [Fact]
    public void A_slot_left_undecided_is_named() => Assert.Contains(
        "'lazy' left the index -1 in slot 1",
        Assert.Throws<InvalidInputException>(() => With(new FunctionDetector("lazy", (_, indices) => indices[0] = 0)).Run())
            .Message);

    [Fact]
    public void A_detectors_own_exception_reaches_the_caller() =>
        Assert.Throws<DivideByZeroException>(
            () => With(new FunctionDetector("faulty", (_, _) => throw new DivideByZeroException())).Run(threads: 4));

    [Theory]
    [InlineData("ml")]
    [InlineData("")]
    [InlineData("=1+1")]
    [InlineData("a,b")]
    [InlineData("a\n")]
    public void A_name_that_is_taken_or_would_spoil_the_table_is_refused(string name) =>
        Assert.Throws<InvalidInputException>(() => With(new FunctionDetector(name, (_, indices) => indices.Clear())).Run());

    private static Scenario With(IBlockDetector detector) => Sampling.Small with { CustomDetectors = [detector] };
}
