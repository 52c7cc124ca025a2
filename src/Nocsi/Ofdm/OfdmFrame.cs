using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// The layout of a burst: each user in turn sends a training field, then all users send payload symbols together.
/// Lengths are in samples, and bins count from 0.
/// </summary>
internal sealed record OfdmFrame
{
    public required int FftSize { get; init; }

    /// <summary>The cyclic prefix of a payload symbol.</summary>
    public required int Prefix { get; init; }

    /// <summary>The value of the training symbol in each FFT bin. It is not zero in any data or pilot bin.</summary>
    public required Complex[] Training { get; init; }

    /// <summary>How many times each user sends the training symbol.</summary>
    public required int TrainingSymbols { get; init; }

    /// <summary>One prefix before all of a user's training symbols, as in IEEE 802.11. Without it each has its own.</summary>
    public int? TrainingPrefix { get; init; }

    /// <summary>In rising order.</summary>
    public required int[] DataBins { get; init; }

    /// <summary>The bins in which every user sends a known value in every payload symbol.</summary>
    public (int Bin, Complex Value)[] PilotTones { get; init; } = [];

    /// <summary>A factor on all pilot tones, for each payload symbol in turn. It repeats.</summary>
    public double[] PilotPolarity { get; init; } = [1];

    /// <summary>How far the carrier may be off, in subcarrier spacings.</summary>
    public double MaxFrequencyOffset { get; init; }

    public int SymbolLength => Prefix + FftSize;

    /// <summary>The length of one user's training field.</summary>
    public int TrainingLength => TrainingBody(TrainingSymbols - 1) + FftSize;

    /// <summary>The data bins, and then those of the pilot tones.</summary>
    public IEnumerable<int> UsedBins => DataBins.Concat(PilotTones.Select(tone => tone.Bin));

    /// <summary>The number of samples that one path spreads over, since the training leaves part of the band empty.</summary>
    public double Oversampling => (double)FftSize / Training.Count(value => value != Complex.Zero);

    /// <summary>Where a training symbol starts within its field, after its prefix.</summary>
    public int TrainingBody(int repeat) =>
        TrainingPrefix is { } shared ? shared + repeat * FftSize : Prefix + repeat * SymbolLength;
}
