using System.Diagnostics;
using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// Detects the parts of bursts, and lays each into a result whose blocks may be longer. The header has a constellation of its
/// own, so it stays out of the detector's block, and is then decided with the channel that the detector found.
/// </summary>
internal sealed class BurstDetector(BurstSettings settings, OfdmReport report, CancellationToken cancellation)
{
    // Keeps the header's LLRs finite when there is no noise.
    private const double LeastVariance = 1e-6;

    private readonly ZeroForcing combiner = new(settings.Users);
    private Detector? detector;
    private DetectionResult? found;

    public void Detect(BurstPart part, OfdmResult result, int firstBlock)
    {
        (int header, int antennas) = (part.HeaderSlots, result.Detection.Antennas);
        (Complex[] samples, Pilots pilots) = part.Grid.Blocks(part.FirstSymbol + header, part.Symbols - header);
        long start = Stopwatch.GetTimestamp();
        detector = detector?.WithPilots(pilots) ?? new Detector(settings.Constellation, pilots, settings.Options.Detector);
        found = detector.Detect(samples, antennas, found, cancellation);
        report.DetectTime += Stopwatch.GetElapsedTime(start);

        Complex[] combined = report.Quality.Combine(samples, found);
        Complex[][] headers = header == 0
            ? []
            : [.. part.Grid.Blocks(part.FirstSymbol, header).Samples.Chunk(antennas * (settings.TrainingSlots + header))];
        for (int block = 0; block < found.Blocks; block++)
        {
            result.Label(firstBlock + block, settings.Frame.DataBins[block], part);
            CopySlots(found, combined, block, result, firstBlock + block);
            if (header > 0)
                DecideHeader(headers[block], found, block, result, firstBlock + block);
        }

        part.Grid.RestoreChannels(found);
        report.Quality.AddChannels(found);
        found.Channel.CopyTo(result.Detection.ChannelRows.All[(firstBlock * settings.Users * antennas)..]);
        found.Objective.CopyTo(result.Detection.ObjectiveRows.All[firstBlock..]);
        found.UpperBound.CopyTo(result.Detection.UpperBoundRows.All[firstBlock..]);
        found.NoiseVariance.CopyTo(result.Detection.NoiseVarianceRows.All[firstBlock..]);
        found.Proven.CopyTo(result.Detection.ProvenRows.All[firstBlock..]);
        found.Nodes.CopyTo(result.Detection.NodeRows.All[firstBlock..]);
    }

    /// <summary>Copies rows into longer ones, with a gap after the first <paramref name="head"/> values of each.</summary>
    private static void Spread<T>(ReadOnlySpan<T> from, Span<T> to, int rows, int head, int gap, T padding)
    {
        to.Fill(padding);
        (int narrow, int wide) = (from.Length / rows, to.Length / rows);
        for (int row = 0; row < rows && narrow > 0; row++)
        {
            from.Slice(row * narrow, head).CopyTo(to[(row * wide)..]);
            from.Slice(row * narrow + head, narrow - head).CopyTo(to[(row * wide + head + gap)..]);
        }
    }

    private void CopySlots(DetectionResult from, Complex[] combined, int block, OfdmResult result, int place)
    {
        DetectionResult to = result.Detection;
        (int users, int training, int header) = (settings.Users, settings.TrainingSlots, result.HeaderSlots[place]);
        int row = users * from.Slots;
        Spread(combined.AsSpan(block * row, row), result.CombinedRow(place), users, training, header, Complex.Zero);
        Spread(from.SymbolRows[block], to.SymbolRows[place], users, training, header, Complex.Zero);
        Spread(from.IndexRows[block], to.IndexRows[place], users, training, header, -1);
        Spread(from.LayerNodeRows[block], to.LayerNodeRows[place], rows: 1, training, header, 0);
        Spread(from.BitRows[block], to.BitRows[place], users, head: 0, header * to.BitsPerSymbol, (sbyte)-1);
        Spread(from.LlrRows[block], to.LlrRows[place], users, head: 0, header * to.BitsPerSymbol, 0);
    }

    private void DecideHeader(Complex[] samples, DetectionResult from, int block, OfdmResult result, int place)
    {
        DetectionResult to = result.Detection;
        (int training, int slots) = (settings.TrainingSlots, samples.Length / to.Antennas);
        var combined = new Complex[settings.Users * slots];
        combiner.Combine(samples, from.ChannelRows[block], combined);
        double noise = settings.Options.Detector.NoiseVariance ?? from.NoiseVariance[block];
        for (int user = 0; user < settings.Users; user++)
        {
            for (int slot = training; slot < slots; slot++)
            {
                Complex symbol = combined[user * slots + slot];
                (int index, int at) = (Constellation.Bpsk.Nearest(symbol), user * to.Slots + slot);
                int bit = (user * to.DataSlots + slot - training) * to.BitsPerSymbol;
                (result.CombinedRow(place)[at], to.SymbolRows[place][at]) = (symbol, Constellation.Bpsk.Points[index]);
                (to.IndexRows[place][at], to.BitRows[place][bit]) = (index, (sbyte)index);
                if (!to.Llr.IsEmpty)
                    to.LlrRows[place][bit] = (float)(-4 * symbol.Real / Math.Max(noise * combiner.NoiseGain(user), LeastVariance));
            }
        }
    }
}
