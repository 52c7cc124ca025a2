using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Nr;

/// <summary>Measures the delay, the frequency offset and the clock's drift of a slot whose place is roughly known.</summary>
internal sealed class SlotProbe(SymbolReader reader)
{
    // What a channel that moves and an oscillator that wanders add to a phase between symbols, in square radians.
    private const double PairVariance = 0.1 * 0.1, BandVariance = 0.05 * 0.05;

    private readonly Complex[] spectra = new Complex[Numerology.Symbols * 2 * reader.Subcarriers];
    private readonly Dictionary<int, Fft> transforms = [];
    private readonly PrefixCorrelator prefixes = new(reader);

    public SlotEvidence Measure(LayerPilots[] layers, SlotPlace place)
    {
        (int Early, int Late)[][] pairs = Array.ConvertAll(layers, Pairs);
        PilotBand[][] bands = [.. layers.Zip(pairs, Bands)];
        AddAntennas([.. bands.SelectMany(own => own)], layers.Aggregate(0, (mask, layer) => mask | layer.Grant.DmrsMask), place);

        var evidence = new SlotEvidence();
        for (int index = 0; index < layers.Length; index++)
        {
            AddPaths(evidence, bands[index]);
            AddSteps(evidence, layers[index], bands[index], pairs[index], place);
        }

        prefixes.Correlate(place with { Start = place.Start + evidence.MeanDelay });
        foreach ((LayerPilots layer, PilotBand[] own) in layers.Zip(bands).DistinctBy(each => each.First.Grant))
            evidence.WithinSymbols.Add(prefixes.StepOf(layer, own.Average(band => band.Rank)));
        return evidence;
    }

    /// <summary>The halves of a double symbol are not compared, since another user's cover may differ between them.</summary>
    private static (int Early, int Late)[] Pairs(LayerPilots layer) =>
    [
        .. from late in Enumerable.Range(0, layer.Symbols.Length)
           from early in Enumerable.Range(0, late).Reverse()
           where (late - early) % layer.Grant.DmrsLength == 0
           select (early, late),
    ];

    private static PilotBand[] Bands(LayerPilots layer, (int Early, int Late)[] pairs)
    {
        int prbs = layer.Grant.Prbs, count = (prbs - 1) / PilotBand.MaxPrbs + 1;
        return [.. Enumerable.Range(0, count)
            .Select(at => new PilotBand(layer, at * prbs / count, (at + 1) * prbs / count, pairs))];
    }

    /// <summary>The slope of a pair's phase across the bands, which a delay that grows from symbol to symbol causes.</summary>
    private static void AddDrift(SlotEvidence evidence, PilotBand[] bands, int pair, PhaseStep whole, double assumed)
    {
        double weights = 0, bins = 0, squares = 0, phases = 0, products = 0;
        foreach (PilotBand band in bands)
        {
            Complex step = band.PairStep(pair);
            double weight = 1 / (1 / step.Magnitude + BandVariance + (1 - Math.Pow(band.Coherence(pair), 2)) / 2);
            double phase = (step * whole.Value.Conjugate()).Phase;
            weights += weight;
            bins += weight * band.MiddleBin;
            squares += weight * band.MiddleBin * band.MiddleBin;
            phases += weight * phase;
            products += weight * band.MiddleBin * phase;
        }

        double spread = squares - bins * bins / weights, scale = Math.Tau * whole.Lag;
        if (spread > 1)
            evidence.Drifts.Add((assumed - (products - bins * phases / weights) / spread / scale, 1 / (spread * scale * scale)));
    }

    private void AddAntennas(PilotBand[] bands, int symbolMask, SlotPlace place)
    {
        int width = reader.Subcarriers, half = reader.Numerology.FftSize / 2;
        reader.Aim(place, symbolMask);
        for (int antenna = 0; antenna < reader.Antennas; antenna++)
        {
            for (int symbol = 0; symbol < Numerology.Symbols; symbol++)
            {
                if ((symbolMask >> symbol & 1) == 0)
                    continue;
                reader.Transform(antenna, symbol, ..half, spectra.AsSpan(2 * symbol * width));
                reader.Transform(antenna, symbol, half.., spectra.AsSpan((2 * symbol + 1) * width));
            }

            foreach (PilotBand band in bands)
            {
                Fft fft = transforms.GetValueOrDefault(band.Size) ?? (transforms[band.Size] = new Fft(band.Size));
                band.AddAntenna(spectra, width, fft);
            }
        }

        Array.ForEach(bands, band => band.Finish());
    }

    private void AddPaths(SlotEvidence evidence, PilotBand[] bands)
    {
        double ratio = bands.Sum(band => band.Power.Taps) / bands.Sum(band => band.Power.Noise);
        if (!Significance.ToModel.Exceeds(ratio, bands.Sum(band => band.Freedom.Taps), bands.Sum(band => band.Freedom.Noise)))
            return;
        (double Delay, double Power)[] taps = [.. bands.SelectMany(band => band.Profile()).Where(tap => tap.Power > 0)];
        double total = taps.Sum(tap => tap.Power);
        evidence.Paths.AddRange(taps.Select(tap => (tap.Delay * reader.Numerology.FftSize, tap.Power / total)));
    }

    private void AddSteps(
        SlotEvidence evidence, LayerPilots layer, PilotBand[] bands, (int Early, int Late)[] pairs, SlotPlace place)
    {
        // The offset that was taken out is put back, so that the steps do not depend on it.
        PhaseStep Sum(double lag, Func<PilotBand, Complex> step) =>
            new(lag, bands.Aggregate(Complex.Zero, (sum, band) => sum + step(band)));
        PhaseStep Restored(PhaseStep step) => step with { Value = step.Value * Phasor.Of(place.Offset * step.Lag) };

        // Only a comb with nothing between its teeth repeats in each half. Any other leaks, alike on all antennas.
        PuschGrant grant = layer.Grant;
        double leak = grant is { DmrsType: 1, CdmGroupsWithoutData: 2 } ? 0.2 : 2;
        int pilots = layer.Symbols.Length * layer.Subcarriers / grant.CdmGroups;
        evidence.WithinSymbols.Add(Restored(Sum(0.5, band => band.HalfStep())).Blurred(leak / pilots));

        Numerology numerology = reader.Numerology;
        for (int index = 0; index < pairs.Length; index++)
        {
            int pair = index, early = layer.Symbols[pairs[pair].Early], late = layer.Symbols[pairs[pair].Late];
            double samples = numerology.BodyStart(place.Slot, late) - numerology.BodyStart(place.Slot, early);
            PhaseStep step = Sum(samples / numerology.FftSize, band => band.PairStep(pair));
            evidence.BetweenSymbols.Add(Restored(step).Blurred(PairVariance));

            // The last pair lies furthest apart.
            if (pair == pairs.Length - 1 && bands.Length > 1)
                AddDrift(evidence, bands, pair, step, place.Drift);
        }
    }
}
