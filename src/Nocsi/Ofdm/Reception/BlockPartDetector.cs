using System.Diagnostics;
using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>Detects each subcarrier as a block with a constant channel.</summary>
internal sealed class BlockPartDetector(BurstSettings settings, OfdmReport report, CancellationToken cancellation) : IPartDetector
{
    private readonly ZeroForcing combiner = new(settings.Users);
    private Detector? detector;
    private DetectionResult? found;

    public DetectedPart Detect(BurstPart part)
    {
        (Complex[] samples, Pilots pilots) =
            part.Grid.Blocks(part.FirstSymbol + part.HeaderSlots, part.Symbols - part.HeaderSlots);
        long start = Stopwatch.GetTimestamp();
        detector = detector?.WithPilots(pilots) ?? new Detector(settings.Constellation, pilots, settings.Options.Detector);
        found = detector.Detect(samples, part.Grid.Antennas, found, cancellation);
        report.DetectTime += Stopwatch.GetElapsedTime(start);
        return new DetectedPart(found, report.Quality.Combine(samples, found), [.. Header(part, found)]);
    }

    private IEnumerable<HeaderSymbol> Header(BurstPart part, DetectionResult result)
    {
        int slots = settings.TrainingSlots + part.HeaderSlots;
        Complex[] samples = part.Grid.Blocks(part.FirstSymbol, part.HeaderSlots).Samples;
        var combined = new Complex[result.Users * slots];
        for (int block = 0; block < result.Blocks && part.HeaderSlots > 0; block++)
        {
            combiner.Combine(samples.AsSpan(block * result.Antennas * slots), result.ChannelRows[block], combined);
            double noise = settings.Options.Detector.NoiseVariance ?? result.NoiseVariance[block];
            foreach (int at in Enumerable.Range(0, combined.Length).Where(at => at % slots >= settings.TrainingSlots))
                yield return new HeaderSymbol(combined[at], noise * combiner.NoiseGain(at / slots));
        }
    }
}
