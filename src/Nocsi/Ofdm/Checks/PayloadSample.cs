using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Draws data symbols for a <see cref="SymbolCloud"/>, combined with the training's channel and corrected by the first track of
/// the phase. Where there are pilot tones, no decision has shaped them.
/// </summary>
internal static class PayloadSample
{
    /// <param name="data">The data subcarriers, before their channels are refitted.</param>
    /// <param name="tracker">The first track.</param>
    /// <param name="burst">The burst.</param>
    /// <param name="payload">The payload symbols to draw from.</param>
    /// <param name="energy">The mean energy that the points should have.</param>
    public static IEnumerable<(Complex Value, double Noise)> Draw(
        Subcarrier[] data, DriftTracker tracker, BurstSymbols burst, (int First, int Count) payload, double energy)
    {
        // A subcarrier in a deep fade shows nothing.
        (Subcarrier Subcarrier, int User)[] rows =
        [
            .. data.SelectMany(subcarrier => Enumerable.Range(0, burst.Users).Select(user => (subcarrier, user)))
                .Where(row => row.subcarrier.Variance(row.user) < energy / 2 && burst.Users <= burst.Antennas),
        ];
        long count = Math.Min((long)rows.Length * payload.Count, SymbolCloud.MaxSymbols);
        for (int at = 0; at < count; at++)
        {
            // Both the rows and the symbols are spread evenly.
            (Subcarrier subcarrier, int user) = rows[rows.Length > count ? at * rows.Length / count : at % rows.Length];
            int symbol = payload.First + (int)(at * payload.Count / count);
            Complex turn = tracker.Turn(subcarrier, user, burst.TrainingSlots + symbol);
            yield return (subcarrier.Combined(user, symbol) * turn.Conjugate(), subcarrier.Variance(user));
        }
    }
}
