using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// Runs a <see cref="Detector"/>. As in the paper, it is told the variances of the noise and the channel, unless it learns
/// the noise.
/// </summary>
internal sealed class LibraryDetector(BlockModel model, DetectorOptions options) : IScoredDetector
{
    private readonly Detector detector = new(model.Constellation, model.Pilots, options with
    {
        Threads = 1,
        NoiseVariance = options.NoiseVariance ?? (options.Noise is null ? model.NoiseVariance : null),
        ChannelVariance = 1,
        TrueAntennas = options.Noise is null ? model.Antennas : null,
    });

    private readonly DetectionResult result = new();

    [MethodImpl(Jit.Hot)]
    public void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation)
    {
        Detector current = batch.Pilots == model.Pilots ? detector : detector.WithPilots(batch.Pilots);
        current.Detect(batch.AllReceived, batch.Rows, result, cancellation);
        for (int block = 0; block < batch.Count; block++)
        {
            scorer.AddDecisions(
                batch.Labels(block), batch.Labels(block, result.IndexRows[block]),
                result.NodeRows[block][0], result.ProvenRows[block][0]);
            scorer.AddChannel(batch.MeanChannel(block), result.ChannelRows[block]);
            if (options.Soft)
                scorer.AddLlr(batch.Labels(block), result.LlrRows[block]);
        }
    }
}
