using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// What a burst's training tells, as it reads now: the frequency offset, the noise, and a first channel estimate. The estimate
/// serves only to find the burst's end and to start the tracking. The detector never sees it.
/// </summary>
internal sealed class TrainingChannel
{
    // No fainter burst is found, at -20 dB.
    private const double LeastSignalShare = 0.01;

    private readonly BurstSymbols symbols;
    private readonly OfdmFrame frame;
    private readonly PathFilter paths;
    private readonly Complex[][] slots;

    // The response of each link [user, antenna] in each bin, and the same without the delays at which no path arrives.
    private readonly Complex[][] raw, smooth;

    public TrainingChannel(BurstSymbols symbols)
    {
        (this.symbols, frame, paths) = (symbols, symbols.Frame, new PathFilter(symbols));
        slots = [.. Enumerable.Range(0, symbols.TrainingSlots).Select(slot => symbols.Read(slot))];
        raw = [.. Enumerable.Range(0, symbols.Users * symbols.Antennas).Select(Response)];
        smooth = [.. raw.Select(paths.KeepPaths)];
    }

    /// <summary>The power that a typical bin received, averaged over the links.</summary>
    public double MedianPower =>
        Vectors.Median(frame.DataBins.Select(bin => raw.Average(link => (link[bin] * frame.Training[bin]).Energy())));

    /// <summary>The energy of the responses at the delays of the paths.</summary>
    public double PathEnergy => smooth.Sum(link => ComplexMath.Energy(link));

    /// <param name="leastShare">Noise below this share of the signal's power counts as that much.</param>
    public BurstNoise LearnNoise(double leastShare = BurstNoise.LeastShare) =>
        new(NoiseSnapshots(), symbols.Antennas, leastShare * MedianPower);

    /// <summary>The part of the training's power that is not noise.</summary>
    public double SignalShare(double noiseVariance)
    {
        double power = slots.Average(slot => ComplexMath.Energy(slot) / slot.Length);
        return power > 0 ? Math.Clamp(1 - noiseVariance / power, LeastSignalShare, 1) : LeastSignalShare;
    }

    /// <summary>Sets the burst's frequency offset to the one near the preamble's at which the training adds up best.</summary>
    public static void Tune(BurstSymbols symbols)
    {
        double EnergyAt(double frequencyOffset)
        {
            symbols.FrequencyOffset = frequencyOffset;
            return new TrainingChannel(symbols).PathEnergy;
        }

        int repeats = symbols.Frame.TrainingSymbols;
        double step = TrainingMatch.OffsetStep / 2 / repeats;
        double best = Enumerable.Range(-2 * repeats, 4 * repeats + 1)
            .Select(steps => symbols.Preamble.FrequencyOffset + steps * step)
            .MaxBy(EnergyAt);
        symbols.FrequencyOffset =
            best + step * Vectors.PeakOffset(EnergyAt(best - step), EnergyAt(best), EnergyAt(best + step));
    }

    /// <summary>The channel <c>[user, antenna]</c> of each FFT bin, and the noise variance.</summary>
    public (Complex[][] Channel, double NoiseVariance) Estimate()
    {
        Complex[] snapshots = NoiseSnapshots();

        // What smoothing removes is large at the band's edges, which hardly moves its median.
        double noise = frame.TrainingSymbols > 1
            ? ComplexMath.Energy(snapshots) / snapshots.Length
            : snapshots.Chunk(frame.DataBins.Length)
                .Average(link => Vectors.Median(link.Select(ComplexMath.Energy))) / Math.Log(2);
        Complex[][] channel = [.. frame.Training.Select(_ => new Complex[raw.Length])];
        foreach (int[] links in Enumerable.Range(0, raw.Length).Chunk(symbols.Antennas))
        {
            foreach (int bin in frame.UsedBins)
            {
                // Smoothing bends the response at the band's edges. What it removed beyond the noise is put back.
                double removed = links.Average(link => (raw[link][bin] - smooth[link][bin]).Energy());
                double expected = noise / frame.TrainingSymbols / frame.Training[bin].Energy();

                // A tone's fit took some of its bin's signal, so the other bins tell that channel better.
                bool isUnderTone = symbols.HasToneOn(bin) && !paths.Bends(bin);
                double restored = removed > expected && !isUnderTone ? 1 - expected / removed : 0;
                foreach (int link in links)
                    channel[bin][link] = restored * raw[link][bin] + (1 - restored) * smooth[link][bin];
            }
        }

        return (channel, noise);
    }

    /// <summary>
    /// Independent samples of the noise, as <c>[antenna, column]</c>: how each training symbol differs from the mean of those
    /// before it or, if there is just one, what smoothing removes from it.
    /// </summary>
    private Complex[] NoiseSnapshots()
    {
        List<Complex> snapshots = [];
        for (int at = 0; at < raw.Length; at++)
        {
            int link = at % symbols.Users * symbols.Antennas + at / symbols.Users;
            Complex[]? rest = frame.TrainingSymbols == 1 ? paths.WithoutPaths(raw[link]) : null;
            foreach (int bin in frame.DataBins)
            {
                Complex sum = Received(link, 0)[bin];
                if (rest is not null)
                    snapshots.Add(paths.RestGain * rest[bin] * frame.Training[bin]);
                for (int repeat = 1; repeat < frame.TrainingSymbols; sum += Received(link, repeat++)[bin])
                    snapshots.Add((Received(link, repeat)[bin] - sum / repeat) * Math.Sqrt(repeat / (repeat + 1.0)));
            }
        }

        return [.. snapshots];
    }

    /// <summary>The mean power in each bin that the users' paths do not explain.</summary>
    public double[] ResidualSpectrum()
    {
        var spectrum = new double[frame.FftSize];
        int looks = raw.Length * frame.TrainingSymbols;
        for (int look = 0; look < looks; look++)
        {
            (int link, int repeat) = Math.DivRem(look, frame.TrainingSymbols);
            ReadOnlySpan<Complex> bins = Received(link, repeat);
            for (int bin = 0; bin < spectrum.Length; bin++)
            {
                // At an edge of the band, smoothing removes about as much as it leaves.
                Complex explained = smooth[link][bin] * frame.Training[bin];
                double allowance = paths.IsEmpty(bin - 1) || paths.IsEmpty(bin + 1) ? 2 * explained.Energy() : 0;
                spectrum[bin] += Math.Max((bins[bin] - explained).Energy() - allowance, 0) / looks;
            }
        }

        return spectrum;
    }

    private ReadOnlySpan<Complex> Received(int link, int repeat) =>
        slots[link / symbols.Antennas * frame.TrainingSymbols + repeat]
        .AsSpan(link % symbols.Antennas * frame.FftSize, frame.FftSize);

    private Complex[] Response(int link)
    {
        var response = new Complex[frame.FftSize];
        for (int repeat = 0; repeat < frame.TrainingSymbols; repeat++)
            ComplexRows.AddScaled(response, 1.0 / frame.TrainingSymbols, Received(link, repeat));
        for (int bin = 0; bin < response.Length; bin++)
            response[bin] = frame.Training[bin] == Complex.Zero ? 0 : response[bin] / frame.Training[bin];
        return response;
    }
}
