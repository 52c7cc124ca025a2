using System.Numerics;
using Nocsi.Grids;

namespace Nocsi.Ofdm;

/// <summary>
/// A whole burst as the detector <c>joint</c> sees it: a grid of slots and of subcarriers by rising frequency, with the training
/// and the tones as pilots. A long or fading burst goes in stretches, each starting with the last decisions before it.
/// </summary>
internal sealed class JointBurst
{
    // The payload symbols of a stretch, and the slots before it that take the training's place. The pilots tell a fading channel
    // only a little way ahead, so its stretches are short. Long ones lose the channel of some bursts altogether.
    private const int SteadyStretch = 128;
    private const int FadingStretch = 8;
    private const int Overlap = 24;

    private readonly BurstSettings settings;
    private readonly BurstGrid grid;
    private readonly int[] columns;
    private readonly int users, antennas, slots, width, bits, lowest;

    public JointBurst(BurstSettings settings, BurstGrid grid)
    {
        (this.settings, this.grid, users, antennas, slots) = (settings, grid, settings.Users, grid.Antennas, grid.Slots);
        int[] places = [.. grid.Subcarriers.Select(subcarrier => settings.Frame.Centered(subcarrier.Bin))];
        lowest = places.Min();
        int elements = settings.Frame.DataBins.Length * users * slots;
        (columns, bits) = ([.. places.Select(place => place - lowest)], settings.Constellation.BitsPerSymbol);
        (width, Symbols, Indices) = (columns.Max() + 1, new Complex[elements], new int[elements]);
        (Llr, Channel, Noise) = (new float[elements * bits], new Complex32[elements * antennas], new double[slots]);
    }

    /// <summary><c>[data subcarrier, user, slot]</c>: the decisions and the training, and 0 in the header.</summary>
    public Complex[] Symbols { get; }

    /// <summary><c>[data subcarrier, user, slot]</c>.</summary>
    public int[] Indices { get; }

    /// <summary><c>[data subcarrier, user, slot, bit]</c>.</summary>
    public float[] Llr { get; }

    /// <summary><c>[data subcarrier, slot, user, antenna]</c>.</summary>
    public Complex32[] Channel { get; }

    /// <summary>The noise variance in each slot.</summary>
    public double[] Noise { get; }

    /// <summary>Whether the detector found noise that varies over the burst. A symbol's own gain is only phase noise.</summary>
    public bool IsDisturbed { get; private set; }

    /// <summary>The payload symbols that the detector set aside, on any antenna.</summary>
    public SortedSet<int> SymbolsSetAside { get; } = [];

    /// <summary>The same for the subcarriers, counted from the carrier.</summary>
    public SortedSet<int> SubcarriersSetAside { get; } = [];

    /// <param name="detect">Detects a grid's samples <c>[antenna, symbol, subcarrier]</c>.</param>
    public void Detect(Func<GridPilots, Complex[], GridResult> detect)
    {
        (int payload, int most) = (slots - settings.TrainingSlots, grid.Fades ? FadingStretch : SteadyStretch);
        int stretches = (payload + most - 1) / most;
        for (int stretch = 1, done = 0; stretch <= stretches; stretch++)
        {
            int first = Math.Max(done - Overlap - settings.TrainingSlots, 0);
            int end = settings.TrainingSlots + (int)((long)stretch * payload / stretches);
            GridResult result = detect(Pilots(first, done, end), Samples(first, end));
            Keep(result, first, done, end);
            Note(result.SetAside[0], first);
            done = end;
        }
    }

    /// <summary>One element's <c>[user, antenna]</c>.</summary>
    public ReadOnlySpan<Complex32> ChannelAt(int subcarrier, int slot) =>
        Channel.AsSpan((subcarrier * slots + slot) * users * antennas, users * antennas);

    /// <summary>The symbol error rate that the LLRs expect.</summary>
    public double ErrorRate() => Enumerable.Range(0, Indices.Length).Where(at => Indices[at] >= 0)
        .Select(at => Harm.ErrorRate(Llr.AsSpan(at * bits, bits))).DefaultIfEmpty().Average();

    private void Note(IReadOnlyList<SetAside> parts, int first)
    {
        foreach ((Damage kind, _, int place) in parts)
        {
            IsDisturbed |= kind != Damage.Gain;
            if (kind is Damage.NoisySubcarrier or Damage.MissingSubcarrier)
                SubcarriersSetAside.Add(lowest + place);
            else if (kind is Damage.NoisySymbol or Damage.MissingSymbol && first + place >= settings.TrainingSlots)
                SymbolsSetAside.Add(first + place - settings.TrainingSlots);
        }
    }

    private Complex[] Samples(int first, int end)
    {
        var samples = new Complex[antennas * (end - first) * width];
        foreach ((Subcarrier subcarrier, int column) in grid.Subcarriers.Zip(columns))
        {
            for (int row = 0; row < antennas * (end - first); row++)
                samples[row * width + column] = subcarrier.Samples[row / (end - first) * slots + first + row % (end - first)];
        }

        return samples;
    }

    private GridPilots Pilots(int first, int done, int end)
    {
        int length = end - first;
        (Complex[] values, bool[] empty) = (new Complex[users * length * width], [.. Enumerable.Repeat(true, length * width)]);
        foreach ((int at, Subcarrier subcarrier) in grid.Subcarriers.Index())
        {
            bool isData = at < settings.Frame.DataBins.Length;
            for (int row = 0; row < users * length; row++)
            {
                (int user, int slot) = (row / length, first + row % length);
                values[row * width + columns[at]] =
                    isData && slot < done ? Symbols[(at * users + user) * slots + slot] : subcarrier.Known[user * slots + slot];
                empty[row % length * width + columns[at]] =
                    isData && slot >= settings.TrainingSlots && slot < settings.TrainingSlots + grid.HeaderSymbols;
            }
        }

        return new GridPilots(values, length, width, users, empty);
    }

    private void Keep(GridResult result, int first, int done, int end)
    {
        int length = end - first;
        int[] subcarrierAt = [.. Enumerable.Repeat(-1, width)];
        for (int subcarrier = 0; subcarrier < settings.Frame.DataBins.Length; subcarrier++)
            subcarrierAt[columns[subcarrier]] = subcarrier;
        Noise.AsSpan(done..end).Fill(result.NoiseVariance[0]);
        for (int at = 0, data = 0; at < result.Indices.Length; at++)
        {
            (int user, int element) = Math.DivRem(at, length * width);
            (int slot, int subcarrier) = (first + element / width, subcarrierAt[element % width]);
            data = element == 0 ? user * result.DataElements : data;
            ReadOnlySpan<float> llr = result.Indices[at] < 0 ? [] : result.Llr.Slice(data++ * bits, bits);
            if (slot < done || subcarrier < 0)
                continue;
            int place = (subcarrier * users + user) * slots + slot;
            (Symbols[place], Indices[place]) = (result.Symbols[at], result.Indices[at]);
            llr.CopyTo(Llr.AsSpan(place * bits));
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                Channel[((subcarrier * slots + slot) * users + user) * antennas + antenna] =
                    result.Channel[(user * antennas + antenna) * length * width + element];
            }
        }
    }
}
