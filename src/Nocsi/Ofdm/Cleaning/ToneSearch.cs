using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Finds the steady tones in a burst. Pilot tones and repeated data are lines in the spectrum too, so a line counts only if it
/// shows where the signal is known: first in the training, and then in what the payload's decisions leave.
/// </summary>
internal sealed class ToneSearch(BurstSymbols symbols)
{
    private const int MaxTones = 6;

    // The training shows a tone whose bin stands this far above the other bins' residuals, and has half a subcarrier's power.
    private const double TellingInTraining = 8;
    private const double LeastShareInTraining = 0.5;

    // The payload shows one whose bin has this much more residual than the median, and whose line stands far above its
    // surroundings. By chance, one line in a million does.
    private const double TellingInPayload = 1.5;
    private const double TellingProminence = 20;

    // A new fit is worth another pass if it moves this share of a bin's noise.
    private const double TellingChange = 0.1;

    // Enough symbols to carry the frequency over twice as many, and the most samples, of all antennas, that one fit holds.
    private const int FirstSymbols = 24;
    private const int MaxFittedSamples = 1 << 22;

    private readonly int size = symbols.Frame.FftSize;
    private long covered = symbols.BodyStart(symbols.TrainingSlots + FirstSymbols);

    private List<Tone> Tones => symbols.Tones;

    private double Spacing => 2 * Math.PI / size;

    /// <summary>Starts over with the strong tones. Returns whether there are any.</summary>
    public bool FindInTraining()
    {
        Tones.Clear();
        while (Tones.Count < MaxTones)
        {
            var training = new TrainingChannel(symbols);
            double[] residual = training.ResidualSpectrum();
            (int bin, double peak) = residual.Index().MaxBy(entry => entry.Item);
            if (peak <= TellingInTraining * Vectors.Median(residual) || peak <= LeastShareInTraining * training.MedianPower)
                break;
            Complex[][] rows = Rows();
            Tones.Add(Tone.Fit(rows, rows[0].Length, Frequency(bin), Spacing).Tone);
            double[] left = new TrainingChannel(symbols).ResidualSpectrum();
            if (left[bin] < peak / 2 && left.Sum() < residual.Sum() - peak / 2)
                continue;
            Tones.RemoveAt(Tones.Count - 1);
            break;
        }

        return Tones.Count > 0;
    }

    /// <summary>Fits the tones over more samples, if they have not been fitted up to this time yet.</summary>
    public void Cover(long time)
    {
        if (time <= covered || 2 * covered * symbols.Antennas > MaxFittedSamples)
            return;
        covered *= 2;
        for (int at = 0; at < Tones.Count; at++)
        {
            Tone old = Tones[0];
            Tones.RemoveAt(0);
            Complex[][] rows = Rows();
            Tones.Add(Tone.Fit(rows, rows[0].Length, old.Frequency, reach: 2 * Math.PI / covered).Tone);
        }
    }

    /// <summary>
    /// Fits the tones again, free of the users' signals, and adds a weak one. Returns whether the burst is now much cleaner.
    /// </summary>
    /// <param name="residuals">Each slot's bins <c>[antenna, bin]</c>, less what the users probably sent. Overwritten.</param>
    public bool FindInResiduals(Complex[][] residuals)
    {
        var spectrum = new double[size];
        foreach (Complex[] slot in residuals)
        {
            for (int at = 0; at < slot.Length; at++)
                spectrum[at % size] += slot[at].Energy();
        }

        (int bin, double peak) = spectrum.Index().MaxBy(entry => entry.Item);
        double typical = Vectors.Median(spectrum);

        // With fewer payload symbols, the channels fit themselves to a tone as well as to the users.
        bool isLongEnough = residuals.Length > symbols.TrainingSlots + symbols.Users;
        bool mayHaveMore = isLongEnough && Tones.Count < MaxTones && peak > TellingInPayload * typical;
        if (Tones.Count == 0 && !mayHaveMore)
            return false;

        var windows = new ResidualWindows(symbols, residuals);
        double before = windows.Energy;
        for (int at = 0; at < Tones.Count; at++)
        {
            windows.Add(1, Tones[at]);
            Tones[at] = windows.Fit(Tones[at].Frequency, reach: 2 * Math.PI / windows.Length).Tone;
            windows.Add(-1, Tones[at]);
        }

        if (mayHaveMore && windows.Fit(Frequency(bin), Spacing) is (var tone, > TellingProminence)
            && windows.EnergyOf(tone) > TellingProminence * typical / residuals.Length)
        {
            Tones.Add(tone);
            windows.Add(-1, tone);
        }

        return before - windows.Energy > TellingChange * typical;
    }

    private double Frequency(int bin) => (symbols.Frame.Centered(bin) + symbols.FrequencyOffset) * Spacing;

    /// <summary>The samples from the burst's start on, without the tones that are known.</summary>
    private Complex[][] Rows()
    {
        symbols.Recording.Reaches(symbols.Preamble.FirstPath + covered);
        int length = (int)Math.Min(covered, symbols.Recording.Position - symbols.Preamble.FirstPath);
        return [.. symbols.Samples(time: 0, length, isWhitened: false).Chunk(length)];
    }
}
