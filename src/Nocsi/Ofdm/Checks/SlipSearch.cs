using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Nominates places where a recording lost or gained samples. For each payload symbol it weighs every timing, by how well the
/// prefix repeats and by how well the pilot tones add up, and then looks for jumps of the best timing. It takes no decisions,
/// so it works for any modulation. A timing is known only up to whole symbols.
/// </summary>
internal sealed class SlipSearch
{
    // The symbols on each side of a jump that show it. A clock offset moves the timing by a tenth of a sample over them.
    private const int Window = 12;

    // The log-likelihood ratio that nominates a jump.
    private const double Convincing = 20;

    // A wrong timing leaks between subcarriers, which leaves a tone this much error however little noise there is.
    private const double ToneError = 0.1;

    // Echoes keep a prefix from repeating exactly, however little noise there is.
    private const double MaxRepetition = 0.7;

    private readonly BurstSymbols symbols;
    private readonly int period;

    // Each timing's log-likelihood, summed over the symbols before each.
    private readonly double[][] sums;

    /// <param name="symbols">The burst.</param>
    /// <param name="tones">Its pilot tones, before any tracking.</param>
    /// <param name="payloadSymbols">Its length.</param>
    /// <param name="signalShare">The part of its power that is not noise.</param>
    public SlipSearch(BurstSymbols symbols, Subcarrier[] tones, int payloadSymbols, double signalShare)
    {
        (this.symbols, period) = (symbols, symbols.Frame.SymbolLength);
        sums = new double[payloadSymbols + 1][];
        sums[0] = new double[period];
        var fft = new Fft(symbols.Frame.FftSize);
        for (int symbol = 0; symbol < payloadSymbols; symbol++)
        {
            sums[symbol + 1] = [.. sums[symbol]];
            AddPrefix(symbol, Math.Min(signalShare, MaxRepetition), sums[symbol + 1]);
            for (int user = 0; user < symbols.Users && tones.Length > 1; user++)
                AddTones(tones, user, symbol, fft, sums[symbol + 1]);
        }
    }

    public Slip[] Nominate()
    {
        List<Jump> jumps = [];
        IEnumerable<Jump> all = Enumerable.Range(0, sums.Length - 1).Select(JumpAt);
        foreach (Jump jump in all.Where(jump => jump.Evidence > Convincing).OrderByDescending(jump => jump.Evidence))
        {
            if (jumps.All(other => Math.Abs(other.Symbol - jump.Symbol) > Window / 2))
                jumps.Add(jump);
        }

        return [.. jumps.OrderBy(jump => jump.Symbol).Select(jump => new Slip(symbols.TrainingSlots + jump.Symbol, jump.Shift))];
    }

    private int Shift(int timing) => (timing + period) % period - period / 2;

    private Jump JumpAt(int symbol)
    {
        (double[] first, double[] here) = (sums[Math.Max(symbol - Window, 0)], sums[symbol]);
        double[] last = sums[Math.Min(symbol + Window, sums.Length - 1)];

        // Near the start, the training has fixed the timing.
        bool isEarly = symbol < Window / 2;
        int before = isEarly ? period / 2 : Best(first, here), after = Best(here, last);
        double Lead(double[] from, double[] to, int winner, int loser) => to[winner] - from[winner] - (to[loser] - from[loser]);
        double gain = Lead(here, last, after, before);
        double evidence = isEarly ? gain : Math.Min(gain, Lead(first, here, before, after));
        if (evidence <= Convincing)
            return default;

        // The two timings being known, the jump lies where the later one leads by the most from there on.
        int place = Enumerable.Range(symbol - Window / 2, Window).Where(near => near >= 0 && near < sums.Length - 1)
            .MaxBy(near => Lead(sums[near], last, after, before));
        return new Jump(place, Shift(after - before + period / 2), evidence);
    }

    private int Best(double[] from, double[] to)
    {
        int best = period / 2;
        for (int timing = 0; timing < period; timing++)
            best = to[timing] - from[timing] > to[best] - from[best] ? timing : best;
        return best;
    }

    private void AddPrefix(int symbol, double repetition, double[] scores)
    {
        (int size, int prefix) = (symbols.Frame.FftSize, symbols.Frame.Prefix);
        int length = 2 * period, toStrongest = (int)(symbols.Preamble.Start - symbols.Preamble.FirstPath);
        long start = symbols.WindowStart(symbols.TrainingSlots + symbol) + symbols.Advance + toStrongest - prefix - period / 2;
        Complex[] samples = symbols.Samples(start, length);
        Complex turn = Vectors.Turn(2 * Math.PI * symbols.FrequencyOffset);

        // The antennas hear the same symbols, so more of them add little once the noise has averaged out.
        double power = ComplexMath.Energy(samples) / length / Math.Min(symbols.Antennas, 1 / (repetition * repetition));
        double scale = power > 0 ? 2 * repetition / (1 - repetition * repetition) / power : 0;
        var running = new double[period + prefix + 1];
        for (int time = 0; time < period + prefix; time++)
        {
            running[time + 1] = running[time];
            for (int at = time; at < samples.Length; at += length)
            {
                (Complex early, Complex late) = (samples[at], samples[at + size]);
                running[time + 1] += (early * turn).Dot(late) - repetition * (early.Energy() + late.Energy()) / 2;
            }
        }

        for (int timing = 0; timing < period; timing++)
            scores[timing] += scale * (running[timing + prefix] - running[timing]);
    }

    private void AddTones(Subcarrier[] tones, int user, int symbol, Fft fft, double[] scores)
    {
        int size = symbols.Frame.FftSize;
        var delays = new Complex[size];
        foreach ((int at, Subcarrier tone) in tones.Index())
        {
            delays[tone.Bin] = tone.Combined(user, symbol) * symbols.Frame.ToneValue(at, symbol).Conjugate()
                / (tone.Variance(user) + ToneError * symbols.Frame.ToneValue(at, symbol).Energy());
        }

        fft.Inverse(delays);
        for (int timing = 0; timing < period; timing++)
            scores[timing] += 2 * Math.Sqrt(size * delays[(Shift(timing) + size) % size].Energy());
    }

    private readonly record struct Jump(int Symbol, int Shift, double Evidence);
}
