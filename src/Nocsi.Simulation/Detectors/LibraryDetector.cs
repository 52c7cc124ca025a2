using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>Runs a <see cref="Detector"/>. As in the paper, it is told the variances of the noise and the channel.</summary>
internal sealed class LibraryDetector(Link link, DetectorOptions options) : IBatchDetector
{
    private readonly Detector detector = new(link.Constellation, link.Pilots, options with
    {
        Threads = 1,
        NoiseVariance = link.NoiseVariance,
        ChannelVariance = 1,
        TrueAntennas = link.Antennas,
    });

    private readonly DetectionResult result = new();

    [MethodImpl(Jit.Hot)]
    public void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation)
    {
        Detector current = batch.Pilots == link.Pilots ? detector : detector.WithPilots(batch.Pilots);
        current.Detect(batch.AllReceived, batch.Rows, result, cancellation);
        for (int block = 0; block < batch.Count; block++)
        {
            scorer.AddDecisions(
                batch.Indices(block), result.IndexRows[block], result.NodeRows[block][0], result.ProvenRows[block][0]);
            scorer.AddChannel(batch.Channel(block), result.ChannelRows[block]);
            if (options.Soft)
                scorer.AddLlr(batch.Indices(block), result.LlrRows[block]);
        }
    }
}
