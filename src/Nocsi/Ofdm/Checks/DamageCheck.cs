using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Finds losses of samples that leave no jump in the payload's timing, and that cannot be bridged.</summary>
internal static class DamageCheck
{
    // Standard deviations beyond which chance is no explanation.
    private const double TellingDeviations = 3.5;

    // A symbol is missing if it has less than this share of the usual energy, and far less than its points explain.
    private const double MissingShare = 0.35;
    private const double EnergySpread = 5;

    /// <summary>Whether a training symbol is the one before it shifted, and not repeated.</summary>
    /// <param name="symbols">The burst.</param>
    /// <param name="data">Its data subcarriers.</param>
    public static bool TrainingSlipped(BurstSymbols symbols, Subcarrier[] data)
    {
        (int size, int slots) = (symbols.Frame.FftSize, data[0].Samples.Length / symbols.Antennas);
        foreach (int slot in Enumerable.Range(0, symbols.TrainingSlots).Where(slot => slot % symbols.Frame.TrainingSymbols > 0))
        {
            // Only the phases count, so that the channel's own echoes do not look like a shift.
            var shifts = new Complex[size];
            foreach (Subcarrier subcarrier in data)
            {
                for (int at = slot; at < subcarrier.Samples.Length; at += slots)
                    shifts[subcarrier.Bin] += subcarrier.Samples[at] * subcarrier.Samples[at - 1].Conjugate();
                Vectors.Normalize(shifts.AsSpan(subcarrier.Bin, 1));
            }

            new Fft(size).Inverse(shifts);
            double best = shifts.Skip(1).Max(ComplexMath.Energy), chance = (double)data.Length / size;
            if (best > shifts[0].Energy() && best > TellingDeviations * TellingDeviations * chance)
                return true;
        }

        return false;
    }

    /// <summary>The first payload slot that holds next to no signal, as where a driver put zeros for lost samples.</summary>
    /// <inheritdoc cref="TrainingSlipped" path="/param"/>
    public static int? MissingSlot(BurstSymbols symbols, Subcarrier[] data)
    {
        var energies = new double[data[0].Samples.Length / symbols.Antennas];
        foreach (Subcarrier subcarrier in data)
        {
            for (int at = 0; at < subcarrier.Samples.Length; at++)
                energies[at % energies.Length] += subcarrier.Samples[at].Energy();
        }

        double usual = Vectors.Median(energies.Skip(symbols.TrainingSlots));
        double least = usual * Math.Min(MissingShare, 1 - EnergySpread / Math.Sqrt(data.Length));
        return Array.FindIndex(energies, symbols.TrainingSlots, energy => energy < least) is >= 0 and var slot ? slot : null;
    }
}
