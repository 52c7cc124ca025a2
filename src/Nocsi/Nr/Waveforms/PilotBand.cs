using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>
/// The impulse response that one layer's DM-RS shows on a few resource blocks of one slot, as sums over the antennas. Its taps
/// reach a twelfth of a symbol either way, short of where another port would appear.
/// </summary>
internal sealed class PilotBand
{
    /// <summary>The widest band. Twice its subcarriers fit a transform of 512.</summary>
    public const int MaxPrbs = 21;

    // The noise counts as no less than this share of the pilots' power.
    private const double LeastNoise = 1e-4;

    private readonly LayerPilots layer;
    private readonly (int Early, int Late)[] pairs;
    private readonly int first, subcarriers, size, taps, pilots, looks;

    // By tap: the power, the first half of a symbol against the second, and each pair of symbols.
    private readonly double[] powers;
    private readonly Complex[] halves, pairProducts;

    // By pilot: it against the one before it, from which the number of independent antennas follows.
    private readonly Complex[] neighbours;
    private int antennas;

    /// <param name="layer">Whose DM-RS it is.</param>
    /// <param name="firstPrb">Counted in the grant.</param>
    /// <param name="endPrb">One past the last.</param>
    /// <param name="pairs">The symbols whose phases are compared, as places in the layer's list.</param>
    public PilotBand(LayerPilots layer, int firstPrb, int endPrb, (int Early, int Late)[] pairs)
    {
        this.layer = layer;
        this.pairs = pairs;
        first = PuschGrant.SubcarriersPerPrb * firstPrb;
        subcarriers = PuschGrant.SubcarriersPerPrb * (endPrb - firstPrb);
        size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * subcarriers));
        taps = 2 * (size / 12) + 1;
        pilots = subcarriers / layer.Grant.CdmGroups;
        looks = layer.Symbols.Length;
        powers = new double[taps];
        halves = new Complex[taps];
        pairProducts = new Complex[pairs.Length * taps];
        neighbours = new Complex[looks * pilots];
    }

    /// <summary>The length of the transform that <see cref="AddAntenna"/> needs.</summary>
    public int Size => size;

    /// <summary>Counted from the carrier's middle.</summary>
    public double MiddleBin => layer.FirstBin + first + subcarriers / 2.0;

    /// <summary>How many of the antennas are independent. A strong signal makes them all alike.</summary>
    public double Rank => antennas == 0
        ? 0
        : Math.Clamp((double)antennas * antennas * looks * (pilots - 1) / ComplexRows.Energy(neighbours), 1, antennas);

    /// <summary>The independent samples behind the taps, and behind the noise.</summary>
    public (double Taps, double Noise) Freedom => (Rank * looks * Cells, Rank * looks * (pilots - Cells));

    /// <summary>The mean power of a tap, and that of the noise in one. Each antenna's pilots have a mean power of 1.</summary>
    public (double Taps, double Noise) Power { get; private set; }

    // The taps are sampled more finely than they are resolved.
    private double Cells => taps * (double)subcarriers / size;

    /// <summary>Takes one antenna's spectra <c>[symbol of the slot, half of the window, subcarrier]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddAntenna(ReadOnlySpan<Complex> spectra, int width, Fft fft)
    {
        Span<Complex> work = stackalloc Complex[size], responses = stackalloc Complex[2 * looks * taps];
        Span<Complex> gains = stackalloc Complex[looks * pilots];
        gains.Clear();
        for (int row = 0; row < 2 * looks; row++)
        {
            ReadOnlySpan<Complex32> sent = layer.Row(row / 2).Slice(first, subcarriers);
            ReadOnlySpan<Complex> received =
                spectra[((2 * layer.Symbols[row / 2] + row % 2) * width + width / 2 + layer.FirstBin + first)..];
            work.Clear();
            for (int at = 0, pilot = row / 2 * pilots; at < subcarriers; at++)
            {
                if (sent[at].Real == 0 && sent[at].Imaginary == 0)
                    continue;
                work[at] = received[at] * ((Complex)sent[at]).Conjugate();
                gains[pilot++] += work[at];
            }

            fft.Forward(work);
            for (int tap = 0; tap < taps; tap++)
                responses[row * taps + tap] = work[(taps / 2 - tap) & (size - 1)];
        }

        double power = ComplexRows.Energy(gains) / gains.Length;
        if (power == 0)
            return;
        antennas++;
        for (int at = 1; at < gains.Length; at++)
            neighbours[at] += at % pilots == 0 ? 0 : (gains[at - 1].Conjugate() * gains[at]).Times(1 / power);
        ComplexRows.Scale(responses, Math.Sqrt(size / (power * pilots)));
        AddProducts(responses);
    }

    /// <summary>Ends the sums. What the taps do not hold of the pilots' energy is noise.</summary>
    public void Finish()
    {
        double mean = antennas == 0 ? 0 : powers.Sum() / (taps * antennas * looks);
        Power = (mean, Math.Max((pilots - mean * Cells) / (pilots - Cells), LeastNoise));
    }

    /// <summary>The delay of each tap in FFT lengths, and the part of its power that stands out of the noise.</summary>
    public IEnumerable<(double Delay, double Power)> Profile() =>
        Enumerable.Range(0, taps).Select(tap => ((tap - taps / 2) / (double)size, Snr(tap, deviations: 2) * Power.Noise / size));

    /// <summary>The phase from the first half of a symbol to the second. Its size is the inverse of its variance.</summary>
    public Complex HalfStep() => Weigh(halves, coherentLooks: 1);

    /// <summary>The same from one symbol of a pair to the other.</summary>
    public Complex PairStep(int pair) => Weigh(pairProducts.AsSpan(pair * taps, taps), looks);

    /// <summary>The share of the channel that stays as it is from one symbol of a pair to the other.</summary>
    public double Coherence(int pair)
    {
        double all = Weigh([.. powers.Select(power => (Complex)(power / looks))], looks).Real;
        return all > 0 ? Math.Min(PairStep(pair).Magnitude / all, 1) : 0;
    }

    [MethodImpl(Jit.Hot)]
    private void AddProducts(Span<Complex> responses)
    {
        for (int look = 0; look < looks; look++)
        {
            Span<Complex> early = responses.Slice(2 * look * taps, taps), late = responses.Slice((2 * look + 1) * taps, taps);
            for (int tap = 0; tap < taps; tap++)
            {
                halves[tap] += early[tap].Conjugate() * late[tap];
                early[tap] += late[tap];
                powers[tap] += early[tap].Energy();
            }
        }

        for (int pair = 0; pair < pairs.Length; pair++)
        {
            Span<Complex> early = responses[(2 * pairs[pair].Early * taps)..], late = responses[(2 * pairs[pair].Late * taps)..];
            for (int tap = 0; tap < taps; tap++)

                pairProducts[pair * taps + tap] += early[tap].Conjugate() * late[tap];
        }
    }

    /// <summary>A tap's SNR, less so many standard deviations of what noise alone would give.</summary>
    private double Snr(int tap, double deviations) => antennas == 0
        ? 0
        : Math.Max(powers[tap] / (antennas * looks * Power.Noise) - 1 - deviations / Math.Sqrt(antennas * looks), 0);

    /// <summary>The term of the log-likelihood of Gaussian taps that depends on a phase.</summary>
    private Complex Weigh(ReadOnlySpan<Complex> products, int coherentLooks)
    {
        Complex sum = 0;
        for (int tap = 0; tap < taps; tap++)
        {
            double snr = Snr(tap, deviations: 1);
            sum += products[tap].Times(snr / (1 + coherentLooks * snr));
        }

        return sum.Times(2 * Cells / (taps * Power.Noise));
    }
}
