using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>Lays a detected part into a result whose blocks may be longer, and decides its header.</summary>
internal sealed class PartWriter(BurstSettings settings)
{
    // Keeps the header's LLRs finite when there is no noise.
    private const double LeastVariance = 1e-6;

    public void Write(BurstPart part, DetectedPart detected, OfdmResult result, int firstBlock)
    {
        (DetectionResult found, int header) = (detected.Found, settings.Users * part.HeaderSlots);
        for (int block = 0; block < found.Blocks; block++)
        {
            result.Label(firstBlock + block, settings.Frame.DataBins[block], part);
            CopySlots(found, detected.Combined, block, result, firstBlock + block);
            DecideHeader(detected.Header.AsSpan(block * header, header), result, firstBlock + block);
        }

        found.Channel.CopyTo(result.Detection.ChannelRows.All[(firstBlock * settings.Users * found.Antennas)..]);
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

    private void DecideHeader(ReadOnlySpan<HeaderSymbol> header, OfdmResult result, int place)
    {
        DetectionResult to = result.Detection;
        for (int next = 0; next < header.Length; next++)
        {
            (int user, int symbol) = Math.DivRem(next, result.HeaderSlots[place]);
            (Complex value, double variance) = header[next];
            (int index, int at) = (Constellation.Bpsk.Nearest(value), user * to.Slots + settings.TrainingSlots + symbol);
            int bit = (user * to.DataSlots + symbol) * to.BitsPerSymbol;
            (result.CombinedRow(place)[at], to.SymbolRows[place][at]) = (value, Constellation.Bpsk.Points[index]);
            (to.IndexRows[place][at], to.BitRows[place][bit]) = (index, (sbyte)index);
            if (!to.Llr.IsEmpty)
                to.LlrRows[place][bit] = (float)(-4 * value.Real / Math.Max(variance, LeastVariance));
        }
    }
}
