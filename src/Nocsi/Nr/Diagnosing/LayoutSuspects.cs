using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>The usual mistakes in where a grant lies, and in the phase of its symbols. The DM-RS nominates them.</summary>
internal sealed class LayoutSuspects(ReceiverSettings settings, Specimen specimen)
{
    // Carriers lie on a raster of 5 kHz, and their phases repeat after 128 subcarrier spacings.
    private const double Raster = 5e3;
    private const int MostCarriers = 48;

    private readonly DmrsSamples samples = new(settings);

    private PuschGrant Given => specimen.Grant;

    /// <summary>The combined SNR of the data in dB, as neighbouring pilots show it whatever the symbols' phases.</summary>
    public double SnrDb()
    {
        samples.Load(specimen.Grid, Given, layer: 0, specimen.Row.Slot);
        return SnrDb(samples.Coherence().Magnitude);
    }

    /// <summary>At least this SNR in dB shows in the energy of the DM-RS's comb, whatever its sequence.</summary>
    public double BlindSnrDb()
    {
        samples.Load(specimen.Grid, Given, layer: 0, specimen.Row.Slot);
        return SnrDb(samples.ShareAboveEmptyComb(specimen.Grid, deviations: -3) ?? 0);
    }

    /// <summary>The grants on the symbols, ports and resource blocks that have the DM-RS.</summary>
    public IEnumerable<PuschGrant> ShownByDmrs()
    {
        var search = new SequenceSearch(settings, [specimen]);
        int[] symbols = [.. Enumerable.Range(Given.FirstSymbol, Given.Symbols).Where(symbol => search.Evidence(
            specimen, Given with { DmrsSymbols = [symbol], DmrsLength = 1, DmrsPorts = [FirstPort] }, specimen.Row.Slot)
            > DmrsTest.Found + 2 * Math.Log(Given.Symbols))];
        if (symbols.Length > 0)
        {
            int length = symbols.Length > 1 && symbols[1] == symbols[0] + 1 ? 2 : 1;
            yield return Given with { DmrsSymbols = [.. symbols.Where((_, at) => at % length == 0)], DmrsLength = length };
        }

        if (Given.Layers > 1 && SequenceSuspects.OtherPorts(search) is { } ports)
            yield return SequenceSuspects.OnPorts(Given, ports);
        if (Given.TransformPrecoding)
            yield break;

        // A neighbour in frequency may continue the same sequence, so either end alone may be the grant's.
        (int first, int end) = Extent();
        yield return Given with { FirstPrb = first, Prbs = end - first };
        yield return Given with { FirstPrb = first };
        yield return Given with { FirstPrb = end - Given.Prbs };
        yield return Given with { Prbs = end - Given.FirstPrb };
    }

    /// <summary>The grants that the DM-RS cannot tell from the given one.</summary>
    public IEnumerable<PuschGrant> Unseen() =>
    [
        .. Enumerable.Range(1, Given.CdmGroups).Select(groups => Given with { CdmGroupsWithoutData = groups }),
        .. new[] { -1, 1, -2, 2 }.Select(change => Given with { Symbols = Given.Symbols + change }),
    ];

    /// <summary>The slot without the phase of one carrier after another, in the order of how well they align its DM-RS.</summary>
    public IEnumerable<Complex32[]> WithoutCarrierPhase()
    {
        var numerology = new Numerology(settings.SubcarrierSpacing, Numerology.LeastFftSize);
        samples.Load(specimen.Grid, Given, layer: 0, specimen.Row.Slot);
        int[] symbols = [.. Given.DmrsSymbols];
        Complex[] steps = [.. Enumerable.Range(1, symbols.Length - 1).Select(Step)];
        Complex Phase(double carrier, int symbol) => numerology.CarrierPhase(carrier, specimen.Row.Slot, symbol);
        double Alignment(double carrier) =>
            steps.Select((step, at) => step.Dot(Phase(carrier, symbols[at + 1]) * Phase(carrier, symbols[at]).Conjugate())).Sum();

        IEnumerable<double> carriers = Enumerable.Range(1, (int)(numerology.SampleRate / Raster) - 1)
            .Select(index => numerology.SampleRate + index * Raster);
        foreach (double carrier in carriers.OrderByDescending(Alignment).Take(MostCarriers))
        {
            Complex32[] grid = specimen.Grid.ToArray();
            var form = new GridForm { CarrierFrequency = carrier };
            new GridConverter(form, settings.SubcarrierSpacing, settings.Grid.Symbols, settings.Grid.Subcarriers)
                .Convert(grid, specimen.Row.Slot);
            yield return grid;
        }
    }

    // A single symbol has only the ports without a cover in time, and its pilots are those of the first of a double symbol.
    private int FirstPort => Given.DmrsPorts[0] % (2 * Given.CdmGroups);

    private double SnrDb(double share) =>
        10 * Math.Log10(settings.Antennas * share / Math.Max(1 - share, 1e-6) / Given.CdmGroupsWithoutData);

    /// <summary>The product of one DM-RS symbol with the one before it.</summary>
    private Complex Step(int occasion)
    {
        int length = samples.Width * Given.DmrsLength;
        Complex sum = 0;
        for (int first = occasion * length; first < samples.Values.Length; first += samples.Count)
            sum += ComplexRows.Dot(samples.Values.Slice(first - length, length), samples.Values[first..]);
        return sum;
    }

    /// <summary>The run of resource blocks whose pilots are over half as coherent as those of the best few.</summary>
    private (int First, int End) Extent()
    {
        const int Few = 3;
        Complex[] coherences = [.. Enumerable.Range(0, settings.Grid.Subcarriers / PuschGrant.SubcarriersPerPrb).Select(prb =>
        {
            samples.Load(specimen.Grid, Given with { FirstPrb = settings.Grid.FirstPrb + prb, Prbs = 1 }, 0, specimen.Row.Slot);
            return samples.Coherence();
        })];
        int few = Math.Min(Few, Given.Prbs);
        Complex peak = Enumerable.Range(0, coherences.Length - few + 1)
            .Select(first => coherences.Skip(first).Take(few).Aggregate(Complex.Add) / few).MaxBy(mean => mean.Energy());

        (int First, int End, double Gain) best = (0, 0, 0);
        double gain = 0;
        for (int prb = 0, first = 0; prb < coherences.Length; prb++)
        {
            first = gain > 0 ? first : prb;
            gain = Math.Max(gain, 0) + coherences[prb].Dot(peak) - peak.Energy() / 2;
            best = gain > best.Gain ? (first, prb + 1, gain) : best;
        }

        return (settings.Grid.FirstPrb + best.First, settings.Grid.FirstPrb + best.End);
    }
}
