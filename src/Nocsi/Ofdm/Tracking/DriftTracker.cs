using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Follows each user's phase and sampling clock through a burst. The pilot tones give a first track. Rounds of expectation
/// maximisation then refine it with soft decisions on all subcarriers, which are many more.
/// </summary>
internal sealed class DriftTracker
{
    // The first track: a rate from the first symbols, and a filter that expects a middling oscillator.
    private const int RateSymbols = 32;
    private const double MaxRate = Math.PI / 2;
    private const double FirstWander = 1e-3;

    // What is expected of the clocks: two cheap crystals, and an error in the training's delay of a fifth of a sample.
    private const double ClockDeviation = 50e-6;
    private const double DelayVariance = 0.04;

    // The first phases may be off as a whole, and a channel that was fitted to them would keep that error.
    private const int RoundsBeforeRefit = 2;

    private readonly Subcarrier[] subcarriers, tones;
    private readonly BurstSymbols symbols;
    private readonly double[] times, phases, rates;

    // The delay that each user gains in a symbol, in samples.
    private readonly double[] delayRates;
    private int rounds;

    /// <summary>Makes the first track.</summary>
    /// <param name="symbols">The burst.</param>
    /// <param name="subcarriers">Its data subcarriers, and then the pilot tones that can be relied on.</param>
    /// <param name="slots">Its number of slots.</param>
    public DriftTracker(BurstSymbols symbols, Subcarrier[] subcarriers, int slots)
    {
        (this.symbols, this.subcarriers, tones) = (symbols, subcarriers, subcarriers[symbols.Frame.DataBins.Length..]);
        times = [.. Enumerable.Range(0, slots).Select(slot => (double)symbols.BodyStart(slot) / symbols.Frame.SymbolLength)];
        (phases, rates, delayRates) = (new double[symbols.Users * slots], new double[symbols.Users], new double[symbols.Users]);
        for (int user = 0; user < symbols.Users; user++)
            FollowForward(user);
    }

    /// <summary>The frequency offset that the users' phases still show on average, in subcarrier spacings.</summary>
    public double FrequencyOffset => rates.Average() / (2 * Math.PI) * symbols.Frame.FftSize / symbols.Frame.SymbolLength;

    /// <summary>The delay that the users still gain with each sample, on average.</summary>
    public double ClockOffset => delayRates.Average() / symbols.Frame.SymbolLength;

    /// <summary>The unit phasor by which a user's channel has turned on a subcarrier.</summary>
    public Complex Turn(Subcarrier subcarrier, int user, int slot) =>
        Vectors.Turn(Phases(user)[slot] - subcarrier.Frequency * Delay(user, slot));

    /// <summary>Refines the phases and the clocks, and with them the subcarriers' channels.</summary>
    public void Refine(int count)
    {
        for (int last = rounds + count; rounds < last; rounds++)
        {
            symbols.Recording.Cancellation.ThrowIfCancellationRequested();
            Array.ForEach(subcarriers, subcarrier => subcarrier.BeginRound());
            for (int user = 0; user < symbols.Users; user++)
                Refine(user, MeasureAll(user));
            if (rounds >= RoundsBeforeRefit)
                Array.ForEach(subcarriers, subcarrier => subcarrier.Refit(Turns(subcarrier)));
        }
    }

    /// <summary>Takes the drift out of the subcarriers' samples.</summary>
    public void RemoveDrift() => Array.ForEach(subcarriers, subcarrier => subcarrier.RemoveTurns(Turns(subcarrier)));

    private Complex[] Turns(Subcarrier subcarrier) =>
        [.. Enumerable.Range(0, phases.Length).Select(at => Turn(subcarrier, at / times.Length, at % times.Length))];

    private Span<double> Phases(int user) => phases.AsSpan(user * times.Length, times.Length);

    // The training's channel estimate holds the phase and the delay of the middle of the user's field.
    private double Origin(int user) =>
        (times[user * symbols.Frame.TrainingSymbols] + times[(user + 1) * symbols.Frame.TrainingSymbols - 1]) / 2;

    private double Delay(int user, int slot) => delayRates[user] * (times[slot] - Origin(user));

    private PhaseFilter NewClock() =>
        new(0, DelayVariance, rate: 0, Math.Pow(ClockDeviation * symbols.Frame.SymbolLength, 2), wander: 0);

    /// <summary>Tracks from the training on, by the pilot tones or, for want of them, by decisions.</summary>
    private void FollowForward(int user)
    {
        double rate = tones.Length > 0 ? FindRate(user) : 0;
        var filter = new PhaseFilter(0, FirstWander, rate, rateVariance: tones.Length > 0 ? 1e-4 : 1e-2, FirstWander);
        PhaseFilter clock = NewClock();
        for (int slot = 0; slot < symbols.TrainingSlots; slot++)
            Phases(user)[slot] = rate * (times[slot] - Origin(user));
        for (int slot = symbols.TrainingSlots; slot < times.Length; slot++)
        {
            double elapsed = times[slot] - (slot == symbols.TrainingSlots ? Origin(user) : times[slot - 1]);
            filter.Advance(elapsed);
            clock.Advance(elapsed);
            var match = SlotMatch.Of(tones.Length > 0 ? tones : subcarriers, user, slot, filter.Phase, clock.Phase);
            filter.Update(new PhaseMeasurement(filter.Phase + match.Sum.Phase, match.Sum.Magnitude));
            if (tones.Length == 1)
                match = SlotMatch.Of(subcarriers, user, slot, filter.Phase, clock.Phase);
            clock.Update(new PhaseMeasurement(clock.Phase + match.Delay, match.DelayWeight));
            Phases(user)[slot] = filter.Phase;
        }

        (rates[user], delayRates[user]) = (filter.Rate, clock.Rate);
    }

    /// <summary>The steady rate at which the first pilot tones add up best.</summary>
    private double FindRate(int user)
    {
        (double Elapsed, Complex Match)[] first =
        [
            .. Enumerable.Range(symbols.TrainingSlots, times.Length - symbols.TrainingSlots).Take(RateSymbols)
                .Select(slot => (times[slot] - Origin(user), SlotMatch.Of(tones, user, slot, phase: 0, delay: 0).Sum)),
        ];
        int steps = (int)(8 * first[^1].Elapsed);
        return Enumerable.Range(-steps, 2 * steps + 1).Select(step => MaxRate * step / steps)
            .MaxBy(rate => first.Sum(symbol => Vectors.Turn(rate * symbol.Elapsed).Dot(symbol.Match)));
    }

    private SlotMatch[] MeasureAll(int user) =>
        [.. times.Select((_, slot) => SlotMatch.Of(subcarriers, user, slot, Phases(user)[slot], Delay(user, slot)))];

    /// <summary>One Newton step on the likelihood of each slot's phase and delay, smoothed over the slots.</summary>
    private void Refine(int user, SlotMatch[] matches)
    {
        // Doubtful decisions tell less than known symbols would, and they follow the phase, so the step must be longer.
        SlotMatch[] payload = matches[symbols.TrainingSlots..];
        double certain = payload.Sum(match => match.Sum.Magnitude);
        double payloadTrust = certain > 0 ? Math.Clamp(payload.Sum(match => match.Information) / certain, 0.25, 1) : 1;
        var measured = new PhaseMeasurement[times.Length];
        PhaseFilter clock = NewClock();
        foreach ((int slot, SlotMatch match) in matches.Index())
        {
            double trust = slot < symbols.TrainingSlots ? 1 : payloadTrust;
            measured[slot] = new PhaseMeasurement(Phases(user)[slot] + match.Sum.Phase / trust, match.Sum.Magnitude * trust);
            clock.Advance(slot == 0 ? 0 : times[slot] - times[slot - 1]);
            clock.Update(new PhaseMeasurement(Delay(user, slot) + match.Delay / trust, match.DelayWeight * trust));
        }

        (rates[user], delayRates[user]) = (PhaseFilter.Smooth(times, measured, Phases(user)), clock.Rate);
    }
}
