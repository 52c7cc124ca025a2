using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// What a burst's training tells: the frequency offset, the noise, and a first channel estimate. The estimate serves only to
/// find the burst's end and to start the phase tracking. The detector never sees it.
/// </summary>
internal sealed class TrainingChannel
{
    private readonly BurstSymbols symbols;
    private readonly OfdmFrame frame;
    private readonly Fft fft;
    private readonly int[] pathDelays;

    public TrainingChannel(BurstSymbols symbols)
    {
        (this.symbols, frame, fft) = (symbols, symbols.Frame, new Fft(symbols.Frame.FftSize));
        int skirt = (int)Math.Ceiling(frame.Oversampling);
        IEnumerable<int> delays = Enumerable.Range(symbols.Advance - skirt, symbols.Preamble.Spread + 2 * skirt);
        pathDelays = [.. delays.Select(delay => (delay + frame.FftSize) % frame.FftSize).Distinct()];
    }

    /// <summary>Sets the burst's frequency offset to the one near the preamble's at which the training adds up best.</summary>
    public void Tune()
    {
        double step = TrainingMatch.OffsetStep / 2 / frame.TrainingSymbols;
        double best = Enumerable.Range(-2 * frame.TrainingSymbols, 4 * frame.TrainingSymbols + 1)
            .Select(steps => symbols.Preamble.FrequencyOffset + steps * step)
            .MaxBy(PathEnergy);
        (double below, double peak, double above) = (PathEnergy(best - step), PathEnergy(best), PathEnergy(best + step));
        double curvature = 2 * peak - below - above;
        symbols.FrequencyOffset = curvature > 0 ? best + step * Math.Clamp((above - below) / (2 * curvature), -1, 1) : best;
    }

    /// <summary>The channel <c>[user, antenna]</c> of each FFT bin, and the noise variance.</summary>
    public (Complex[][] Channel, double NoiseVariance) Estimate()
    {
        double noise = NoiseVariance();
        Complex[][] channel = [.. frame.Training.Select(_ => new Complex[symbols.Users * symbols.Antennas])];
        for (int user = 0; user < symbols.Users; user++)
        {
            Complex[][] raw = [.. Enumerable.Range(0, symbols.Antennas).Select(antenna => Response(user, antenna))];
            Complex[][] smooth = [.. raw.Select(KeepPaths)];
            foreach (int bin in frame.UsedBins)
            {
                // Smoothing bends the response at the band's edges. What it removed beyond the noise is put back.
                double removed = raw.Zip(smooth, (before, after) => (before[bin] - after[bin]).Energy()).Average();
                double expected = noise / frame.TrainingSymbols / frame.Training[bin].Energy();
                double restored = removed > expected ? 1 - expected / removed : 0;
                for (int antenna = 0; antenna < symbols.Antennas; antenna++)
                {
                    channel[bin][user * symbols.Antennas + antenna] =
                        restored * raw[antenna][bin] + (1 - restored) * smooth[antenna][bin];
                }
            }
        }

        return (channel, noise);
    }

    private IEnumerable<(int User, int Antenna)> Links() =>
        Enumerable.Range(0, symbols.Users * symbols.Antennas).Select(link => Math.DivRem(link, symbols.Antennas));

    private Complex[] Response(int user, int antenna)
    {
        var response = new Complex[frame.FftSize];
        for (int repeat = 0; repeat < frame.TrainingSymbols; repeat++)
        {
            ReadOnlySpan<Complex> bins = symbols.Read(user * frame.TrainingSymbols + repeat, antenna);
            for (int bin = 0; bin < response.Length; bin++)
            {
                response[bin] += frame.Training[bin] == Complex.Zero
                    ? 0
                    : bins[bin] / frame.Training[bin] / frame.TrainingSymbols;
            }
        }

        return response;
    }

    /// <summary>The response without the delays at which no path arrives.</summary>
    private Complex[] KeepPaths(Complex[] response)
    {
        Complex[] taps = [.. response], kept = new Complex[response.Length];
        fft.Inverse(taps);
        foreach (int delay in pathDelays)
            kept[delay] = taps[delay];
        fft.Forward(kept);
        return kept;
    }

    private double PathEnergy(double frequencyOffset)
    {
        symbols.FrequencyOffset = frequencyOffset;
        return Links().Sum(link => ComplexMath.Energy(KeepPaths(Response(link.User, link.Antenna))));
    }

    private double NoiseVariance() => Links().Average(link =>
        frame.TrainingSymbols > 1 ? Scatter(link.User, link.Antenna) : Roughness(link.User, link.Antenna));

    /// <summary>The noise variance from how a user's training symbols differ.</summary>
    private double Scatter(int user, int antenna)
    {
        Complex[] response = Response(user, antenna);
        double sum = 0;
        for (int repeat = 0; repeat < frame.TrainingSymbols; repeat++)
        {
            ReadOnlySpan<Complex> bins = symbols.Read(user * frame.TrainingSymbols + repeat, antenna);
            foreach (int bin in frame.DataBins)
                sum += (bins[bin] - response[bin] * frame.Training[bin]).Energy();
        }

        return sum / frame.DataBins.Length / (frame.TrainingSymbols - 1);
    }

    /// <summary>
    /// The noise variance from one symbol: the median of what smoothing removes, which the band's edges hardly move.
    /// </summary>
    private double Roughness(int user, int antenna)
    {
        Complex[] response = Response(user, antenna), smooth = KeepPaths(response);
        double[] removed =
            [.. frame.DataBins.Select(bin => ((response[bin] - smooth[bin]) * frame.Training[bin]).Energy()).Order()];
        return removed[removed.Length / 2] / Math.Log(2) * frame.FftSize / Math.Max(frame.FftSize - pathDelays.Length, 1);
    }
}
