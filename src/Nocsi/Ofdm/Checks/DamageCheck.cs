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

    // A training symbol is damaged if this many times the usual is left of it, and the excess is this share of its energy.
    private const double StrayFactor = 4;
    private const double StrayShare = 0.1;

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

    /// <summary>Whether the refined channel leaves far more of a training symbol than of the payload's.</summary>
    /// <inheritdoc cref="TrainingSlipped" path="/param"/>
    public static bool HasStrayTraining(BurstSymbols symbols, Subcarrier[] data)
    {
        double[] left = SlotEnergies(symbols, data.Select(subcarrier => subcarrier.NoiseSnapshots()));
        double[] received = SlotEnergies(symbols, data.Select(subcarrier => subcarrier.Samples));
        double usual = Vectors.Median(left.Skip(symbols.TrainingSlots));
        return Enumerable.Range(0, symbols.TrainingSlots)
            .Any(slot => left[slot] > StrayFactor * usual && left[slot] - usual > StrayShare * received[slot]);
    }

    /// <summary>The first payload slot that holds next to no signal, as where a driver put zeros for lost samples.</summary>
    /// <inheritdoc cref="TrainingSlipped" path="/param"/>
    public static int? MissingSlot(BurstSymbols symbols, Subcarrier[] data)
    {
        double[] energies = SlotEnergies(symbols, data.Select(subcarrier => subcarrier.Samples));
        double usual = Vectors.Median(energies.Skip(symbols.TrainingSlots));
        double least = usual * Math.Min(MissingShare, 1 - EnergySpread / Math.Sqrt(data.Length));
        return Array.FindIndex(energies, symbols.TrainingSlots, energy => energy < least) is >= 0 and var slot ? slot : null;
    }

    /// <summary>The energy in each slot of some matrices <c>[antenna, slot]</c>.</summary>
    private static double[] SlotEnergies(BurstSymbols symbols, IEnumerable<Complex[]> matrices)
    {
        double[]? energies = null;
        foreach (Complex[] matrix in matrices)
        {
            energies ??= new double[matrix.Length / symbols.Antennas];
            for (int at = 0; at < matrix.Length; at++)
                energies[at % energies.Length] += matrix[at].Energy();
        }

        return energies ?? [];
    }
}
