using System.Collections.Immutable;
using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// The layout of a burst: each user in turn sends a training field, then all users send payload symbols together.
/// Lengths are in samples, and bins count from 0 at DC.
/// </summary>
public sealed record OfdmFrame
{
    /// <summary>The uplink bursts of the RENEW testbed, whose training is the long training field of IEEE 802.11a.</summary>
    public static OfdmFrame Renew => BuiltInFrames.Renew;

    /// <summary>IEEE 802.11a and g, from the long training field on. The SIGNAL field is the first payload symbol.</summary>
    public static OfdmFrame Ieee80211a => BuiltInFrames.Ieee80211a;

    /// <summary>The built-in frames, by name.</summary>
    public static IReadOnlyDictionary<string, OfdmFrame> BuiltIn => BuiltInFrames.ByName;

    /// <summary>From 8 to 32,768. It need not be a power of two.</summary>
    public required int FftSize { get; init; }

    /// <summary>The cyclic prefix of a payload symbol.</summary>
    public required int Prefix { get; init; }

    /// <summary>The value of the training symbol in each FFT bin. It is not zero in any data or pilot bin.</summary>
    public required ImmutableArray<Complex> Training { get; init; }

    /// <summary>How many times each user sends the training symbol.</summary>
    public required int TrainingSymbols { get; init; }

    /// <summary>One prefix before all of a user's training symbols, as in IEEE 802.11. Without it each has its own.</summary>
    public int? TrainingPrefix { get; init; }

    /// <summary>The bins that carry data, in rising order.</summary>
    public required ImmutableArray<int> DataBins { get; init; }

    /// <summary>The bins in which every user sends a known value in every payload symbol.</summary>
    public ImmutableArray<(int Bin, Complex Value)> PilotTones { get; init; } = [];

    /// <summary>A sign on all pilot tones, for each payload symbol in turn. It repeats.</summary>
    public ImmutableArray<double> PilotPolarity { get; init; } = [1];

    /// <summary>How many of the first payload symbols are BPSK, whatever the modulation of the others.</summary>
    public int HeaderSymbols { get; init; }

    /// <summary>How far the carrier may be off, in subcarrier spacings.</summary>
    public double MaxFrequencyOffset { get; init; } = 0.5;

    internal int SymbolLength => Prefix + FftSize;

    /// <summary>The length of one user's training field.</summary>
    internal int TrainingLength => TrainingBody(TrainingSymbols - 1) + FftSize;

    /// <summary>The data bins, and then those of the pilot tones.</summary>
    internal IEnumerable<int> UsedBins => DataBins.Concat(PilotTones.Select(tone => tone.Bin));

    /// <summary>The number of samples that one path spreads over, since the training leaves part of the band empty.</summary>
    internal double Oversampling => (double)FftSize / Training.Count(value => value != Complex.Zero);

    /// <summary>Where a training symbol starts within its field, after its prefix.</summary>
    internal int TrainingBody(int repeat) =>
        TrainingPrefix is { } shared ? shared + repeat * FftSize : Prefix + repeat * SymbolLength;

    /// <summary>
    /// Where a slot's symbol starts within a burst, after its prefix. The slots are the training, then the payload.
    /// </summary>
    internal long BodyStart(int slot, int users) => slot < users * TrainingSymbols
        ? slot / TrainingSymbols * TrainingLength + TrainingBody(slot % TrainingSymbols)
        : users * TrainingLength + (long)(slot - users * TrainingSymbols) * SymbolLength + Prefix;

    /// <summary>What a pilot tone carries in a payload symbol.</summary>
    internal Complex ToneValue(int tone, int symbol) => PilotTones[tone].Value * PilotPolarity[symbol % PilotPolarity.Length];

    /// <summary><c>[user, slot]</c>: the training and any pilot tone in a bin, and zero for data and silence.</summary>
    internal Complex[] Known(int bin, int users, int slots)
    {
        (int tone, int training) = (PilotTones.Select(each => each.Bin).ToList().IndexOf(bin), users * TrainingSymbols);
        var known = new Complex[users * slots];
        for (int at = 0; at < known.Length; at++)
        {
            (int user, int slot) = Math.DivRem(at, slots);
            if (slot >= training)
                known[at] = tone < 0 ? 0 : ToneValue(tone, slot - training);
            else if (slot / TrainingSymbols == user)
                known[at] = Training[bin];
        }

        return known;
    }

    /// <summary>A bin's distance from the carrier, which is negative in the upper half.</summary>
    internal int Centered(int bin) => (bin + FftSize / 2) % FftSize - FftSize / 2;
}
