using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;
using Nocsi.Ofdm;

namespace Nocsi.Nr;

/// <summary>Finds by how many samples the slots of a recording are late, over a whole slot's worth of lags.</summary>
/// <remarks>
/// Each DM-RS symbol is a matched filter. Its output at a lag is judged by its share of the output within half a symbol, so that
/// neither a loud stretch nor a quiet one stands out. Without the DM-RS that share is Beta(r, r (n - 1)), for n independent lags
/// and r independent antennas, and -n r ln(1 - share) is close to Gamma(r). These add up over symbols, users and slots. No phase
/// is compared between symbols, so a frequency offset of a quarter of a spacing costs only 0.9 dB.
/// </remarks>
internal sealed class StartSearch(Recording recording, Numerology numerology, int reach = StartSearch.Reach)
{
    /// <summary>The lags that cover a slot with room to spare, in FFT lengths.</summary>
    public const int Reach = 18;

    // A stretch also has half a symbol on either side for the shares, and the last lag's own symbol.
    private const int Margin = 2;

    private readonly Dictionary<int, Fft> transforms = [];
    private readonly Complex[] spectrum = new Complex[(reach + Margin) * numerology.FftSize];
    private readonly double[] sums = new double[reach * numerology.FftSize], shapes = new double[reach * numerology.FftSize];
    private int widest, looks;

    /// <summary>The slots that have been added since the last <see cref="Clear"/>.</summary>
    public int Slots { get; private set; }

    /// <summary>The most antennas that are used.</summary>
    public int MaxAntennas { get; init; } = int.MaxValue;

    /// <summary>Whether the samples are conjugated once more.</summary>
    public bool Mirror { get; set; }

    public void Clear()
    {
        if (Slots == 0)
            return;
        Array.Clear(sums);
        Array.Clear(shapes);
        Slots = 0;
        widest = 0;
        looks = 0;
    }

    /// <summary>Adds the evidence of a slot, which starts at sample <paramref name="start"/> for lag 0.</summary>
    public void Add(IReadOnlyList<LayerPilots> layers, int slot, long start)
    {
        Slots++;
        foreach (int symbol in layers.SelectMany(layer => layer.Symbols).Distinct())
        {
            MatchedFilter[] filters = [.. layers.Where(layer => layer.Symbols.Contains(symbol))
                .Select(layer => new MatchedFilter(layer, symbol, reach + Margin, Transform))];
            for (int antenna = 0; antenna < Math.Min(recording.Antennas, MaxAntennas); antenna++)
            {
                LoadSpectrum(antenna, start + numerology.BodyStart(slot, symbol) - numerology.FftSize / 2);
                foreach (MatchedFilter filter in filters)
                    filter.AddAntenna(spectrum);
            }

            foreach (MatchedFilter filter in filters)
                filter.AddEvidence(sums, shapes, numerology.FftSize);
        }

        looks += layers.Sum(layer => layer.Symbols.Length);
        widest = Math.Max(widest, layers.Max(layer => layer.Subcarriers));
    }

    /// <summary>The likeliest lag from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public int Best(int first, int end)
    {
        (int best, int last) = (first, first);
        double most = -1;
        for (int lag = first; lag < end; lag++)
        {
            // A narrow grant gives runs of equal values, and no logarithm is needed for one that is below its bound.
            if (sums[lag] == sums[best] && last == lag - 1)
                last = lag;
            else if (sums[lag] - shapes[lag] > most && Evidence(lag) > most)
                (best, last, most) = (lag, lag, Evidence(lag));
        }

        return (best + last) / 2;
    }

    /// <summary>The log-likelihood ratio of a DM-RS at this lag, to none.</summary>
    public double Evidence(int lag) =>
        sums[lag] > shapes[lag] ? sums[lag] - shapes[lag] * (1 + Math.Log(sums[lag] / shapes[lag])) : 0;

    /// <summary>Whether a search without the DM-RS would find so much at any lag with no more than this probability.</summary>
    public bool IsClear(int lag, double falseAlarms)
    {
        // The lags count as two trials for each that is resolved.
        // The normal deviate of a small tail probability p is close to the root of L - ln(2 pi L), with L = -2 ln p.
        double twice = 2 * Math.Log(2 * reach * widest / falseAlarms);
        return shapes[lag] > 0
            && new Significance(Math.Sqrt(twice - Math.Log(Math.Tau * twice))).Exceeds(sums[lag] / shapes[lag], shapes[lag]);
    }

    /// <summary>
    /// Whether the mean symbol shows the lag by itself. Otherwise the DM-RS may be another: some wrong sequences differ from the
    /// right one by the same pattern in every symbol, so that their chance peaks add up, within half a symbol of the true lag.
    /// </summary>
    public bool IsStrong(int lag) => Significance.ToWarn.Exceeds(sums[lag] / shapes[lag], shapes[lag] / looks);

    private Fft Transform(int length) =>
        transforms.TryGetValue(length, out Fft? fft) ? fft : transforms[length] = new Fft(length);

    private void LoadSpectrum(int antenna, long start)
    {
        Span<Complex> reached = spectrum.AsSpan(recording.Copy(antenna, start, spectrum));
        SymbolReader.Subtract(reached, SymbolReader.Mean(reached));
        if (Mirror)
        {
            foreach (ref Complex sample in reached)
                sample = sample.Conjugate();
        }

        Transform(spectrum.Length).Forward(spectrum);
    }
}
