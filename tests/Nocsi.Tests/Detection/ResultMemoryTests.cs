using System.Numerics;

namespace Nocsi.Tests;

public sealed class ResultMemoryTests
{
    [Fact]
    public void A_result_writes_into_its_callers_memory_and_refuses_too_little()
    {
        var blocks = RandomBlocks.Draw(Constellation.Qpsk, antennas: 4, slots: 5, snrDb: 5, count: 30);
        var detector = new Detector(blocks.Constellation, blocks.Pilots);
        (var symbols, var objective, var weights) = (new Complex[151], new double[30], new Complex[120]);
        DetectionResult Detect(ResultMemory memory) =>
            detector.Detect(blocks.Samples, 4, new DetectionResult(memory), TestContext.Current.CancellationToken);

        DetectionResult expected = blocks.Detect(DetectorKind.Ml);
        Detect(new() { Symbols = symbols, Objective = objective }).CopyBeamformingWeights(weights);

        Assert.Equal([.. expected.Symbols, 0], symbols);
        Assert.Equal(expected.Objective, objective);
        Assert.Equal(expected.BeamformingWeights(29), weights[^4..]);
        Assert.Throws<InvalidInputException>(() => Detect(new() { Indices = new int[149] }));
    }
}
