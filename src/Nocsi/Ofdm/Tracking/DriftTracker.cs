using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Follows each user's phase through a burst. The pilot tones give a first track. Rounds of expectation maximisation then refine
/// it with soft decisions on all subcarriers, which are many more.
/// </summary>
internal sealed class DriftTracker
{
    private const int Rounds = 6;

    // The first track: a rate from the first symbols, and a filter that expects a middling oscillator.
    private const int RateSymbols = 32;
    private const double MaxRate = Math.PI / 2;
    private const double FirstWander = 1e-3;

    private readonly Subcarrier[] subcarriers, tones;
    private readonly BurstSymbols symbols;
    private readonly double[] times, phases, rates;

    /// <summary>Makes the first track.</summary>
    /// <param name="symbols">The burst.</param>
    /// <param name="subcarriers">Its data subcarriers, and then its pilot tones.</param>
    /// <param name="slots">Its number of slots.</param>
    public DriftTracker(BurstSymbols symbols, Subcarrier[] subcarriers, int slots)
    {
        (this.symbols, this.subcarriers, tones) = (symbols, subcarriers, subcarriers[symbols.Frame.DataBins.Length..]);
        times = [.. Enumerable.Range(0, slots).Select(slot => (double)symbols.BodyStart(slot) / symbols.Frame.SymbolLength)];
        phases = new double[symbols.Users * slots];
        rates = [.. Enumerable.Range(0, symbols.Users).Select(FollowForward)];
    }

    /// <summary>The frequency offset that the users' phases still show on average, in subcarrier spacings.</summary>
    public double FrequencyOffset => rates.Average() / (2 * Math.PI) * symbols.Frame.FftSize / symbols.Frame.SymbolLength;

    /// <summary>Refines the phases, and takes them out of the subcarriers' samples.</summary>
    public void RemoveDrift()
    {
        for (int round = 0; round < Rounds; round++)
        {
            symbols.Recording.Cancellation.ThrowIfCancellationRequested();
            Array.ForEach(subcarriers, subcarrier => subcarrier.BeginRound());
            for (int user = 0; user < symbols.Users; user++)
                rates[user] = PhaseFilter.Smooth(times, MeasureAll(user), Phases(user));

            // The first phases may be off as a whole, and a channel fitted to them would keep that error.
            Complex[] turns = [.. phases.Select(Turn)];
            if (round >= 2)
                Array.ForEach(subcarriers, subcarrier => subcarrier.Refit(turns));
            if (round == Rounds - 1)
                Array.ForEach(subcarriers, subcarrier => subcarrier.RemoveTurns(turns));
        }
    }

    private static Complex Turn(double phase) => Complex.FromPolarCoordinates(1, phase);

    private static Complex Compare(Subcarrier[] some, int user, int slot, double phase)
    {
        Complex turn = Turn(phase), sum = 0;
        foreach (Subcarrier subcarrier in some)
            sum += subcarrier.Compare(user, slot, turn);
        return sum;
    }

    private Span<double> Phases(int user) => phases.AsSpan(user * times.Length, times.Length);

    /// <summary>Tracks from the training on, by the pilot tones or, for want of them, by decisions. Returns the rate.</summary>
    private double FollowForward(int user)
    {
        // The training's channel estimate holds the phase of the middle of the user's field.
        double origin = times.Skip(user * symbols.Frame.TrainingSymbols).Take(symbols.Frame.TrainingSymbols).Average();
        double rate = tones.Length > 0 ? FindRate(user, origin) : 0;
        var filter = new PhaseFilter(0, FirstWander, rate, rateVariance: tones.Length > 0 ? 1e-4 : 1e-2, FirstWander);
        for (int slot = 0; slot < symbols.TrainingSlots; slot++)
            Phases(user)[slot] = rate * (times[slot] - origin);
        for (int slot = symbols.TrainingSlots; slot < times.Length; slot++)
        {
            filter.Advance(times[slot] - (slot == symbols.TrainingSlots ? origin : times[slot - 1]));
            Complex match = Compare(tones.Length > 0 ? tones : subcarriers, user, slot, filter.Phase);
            filter.Update(new PhaseMeasurement(filter.Phase + match.Phase, Weight: 2 * match.Magnitude));
            Phases(user)[slot] = filter.Phase;
        }

        return filter.Rate;
    }

    /// <summary>The steady rate at which the first pilot tones add up best.</summary>
    private double FindRate(int user, double origin)
    {
        (double Elapsed, Complex Match)[] first =
        [
            .. Enumerable.Range(symbols.TrainingSlots, times.Length - symbols.TrainingSlots).Take(RateSymbols)
                .Select(slot => (times[slot] - origin, Compare(tones, user, slot, phase: 0))),
        ];
        int steps = (int)(8 * first[^1].Elapsed);
        return Enumerable.Range(-steps, 2 * steps + 1).Select(step => MaxRate * step / steps)
            .MaxBy(rate => first.Sum(symbol => Turn(rate * symbol.Elapsed).Dot(symbol.Match)));
    }

    /// <summary>One Newton step on the likelihood of each slot's phase.</summary>
    private PhaseMeasurement[] MeasureAll(int user)
    {
        var sums = new Complex[times.Length];
        double information = 0, certainInformation = 0;
        for (int slot = 0; slot < times.Length; slot++)
        {
            Complex turn = Turn(Phases(user)[slot]);
            foreach (Subcarrier subcarrier in subcarriers)
            {
                Complex match = 2 * subcarrier.Compare(user, slot, turn);
                sums[slot] += match;
                information += slot < symbols.TrainingSlots ? 0 : match.Imaginary * match.Imaginary;
            }

            certainInformation += slot < symbols.TrainingSlots ? 0 : sums[slot].Magnitude;
        }

        // Doubtful decisions tell less than known symbols would, and they follow the phase, so the step must be longer.
        double trust = certainInformation > 0 ? Math.Clamp(information / certainInformation, 0.25, 1) : 1;
        return
        [
            .. sums.Select((sum, slot) => slot < symbols.TrainingSlots
                ? new PhaseMeasurement(Phases(user)[slot] + sum.Phase, sum.Magnitude)
                : new PhaseMeasurement(Phases(user)[slot] + sum.Phase / trust, sum.Magnitude * trust)),
        ];
    }
}
