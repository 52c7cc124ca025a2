using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// A burst in the frequency domain with its offsets removed, so that each data subcarrier has a constant channel.
/// </summary>
internal sealed class BurstGrid
{
    // A smaller offset leaks less than -50 dB between subcarriers.
    private const double HarmlessOffset = 1e-3;

    private readonly BurstSymbols symbols;
    private readonly Subcarrier[] data;
    private readonly Whitening[] whitenings;
    private readonly int slots;

    public BurstGrid(Burst burst, Constellation constellation)
    {
        (symbols, slots) = (burst.Symbols, burst.Symbols.TrainingSlots + burst.PayloadSymbols);
        Subcarrier[] subcarriers = Demodulate(constellation);
        var tracker = new DriftTracker(symbols, subcarriers, slots);

        // The payload shows the offset more exactly than the training can.
        if (Math.Abs(tracker.FrequencyOffset) > HarmlessOffset)
        {
            symbols.FrequencyOffset += tracker.FrequencyOffset;
            subcarriers = Demodulate(constellation);
            tracker = new DriftTracker(symbols, subcarriers, slots);
        }

        tracker.RemoveDrift();
        FrequencyOffset = symbols.FrequencyOffset + tracker.FrequencyOffset;
        data = subcarriers[..symbols.Frame.DataBins.Length];

        // One user's distortion looks like that user's noise, and needs no care.
        whitenings = symbols.Users > 1 && symbols.Antennas >= symbols.Users ? Whitening.Fit(data, symbols.Users) : [];
        foreach ((Whitening whitening, Subcarrier subcarrier) in whitenings.Zip(data))
            whitening.Apply(subcarrier.Samples, slots);
    }

    public (int[] DataBins, int FftSize) Frame => ([.. symbols.Frame.DataBins], symbols.Frame.FftSize);

    public int HeaderSymbols => symbols.Frame.HeaderSymbols;

    /// <summary>The sample at which the burst starts.</summary>
    public long Start => symbols.Preamble.Start;

    /// <summary>The mean of the users' offsets, in subcarrier spacings.</summary>
    public double FrequencyOffset { get; }

    /// <summary>
    /// A block <c>[antenna, slot]</c> for each data subcarrier: the training symbols, then a run of payload symbols.
    /// </summary>
    public (Complex[] Samples, Pilots Pilots) Blocks(int firstSymbol, int payloadSymbols)
    {
        Complex[] known = Cut([.. data.Select(subcarrier => subcarrier.Known)]);
        Complex[] samples = Cut([.. data.Select(subcarrier => subcarrier.Samples)]);
        return (samples, Pilots.PerBlock(known, symbols.TrainingSlots + payloadSymbols, symbols.Users));

        Complex[] Cut(Complex[][] matrices)
        {
            int training = symbols.TrainingSlots, rows = matrices[0].Length / slots, width = training + payloadSymbols;
            var cut = new Complex[matrices.Length * rows * width];
            for (int row = 0; row < matrices.Length * rows; row++)
            {
                ReadOnlySpan<Complex> whole = matrices[row / rows].AsSpan(row % rows * slots, slots);
                whole[..training].CopyTo(cut.AsSpan(row * width));
                whole.Slice(training + firstSymbol, payloadSymbols).CopyTo(cut.AsSpan(row * width + training));
            }

            return cut;
        }
    }

    /// <summary>Makes the channels that were detected in <see cref="Blocks"/> those that the antennas saw.</summary>
    public void RestoreChannels(DetectionResult result)
    {
        for (int row = 0; row < whitenings.Length * result.Users; row++)
            whitenings[row / result.Users].Undo(result.ChannelRows.All.Slice(row * result.Antennas, result.Antennas));
    }

    private Subcarrier[] Demodulate(Constellation constellation)
    {
        int[] bins = [.. symbols.Frame.UsedBins];
        Complex[][] samples = [.. bins.Select(_ => new Complex[symbols.Antennas * slots])];
        for (int at = 0; at < symbols.Antennas * slots; at++)
        {
            ReadOnlySpan<Complex> received = symbols.Read(at % slots, at / slots);
            for (int index = 0; index < bins.Length; index++)
                samples[index][at] = received[bins[index]];
        }

        (Complex[][] channel, double noise) = new TrainingChannel(symbols).Estimate();
        return [.. bins.Select(
            (bin, index) => new Subcarrier(symbols, samples[index], Known(bin), (channel[bin], noise), constellation))];
    }

    private Complex[] Known(int bin)
    {
        OfdmFrame frame = symbols.Frame;
        Complex tone = frame.PilotTones.FirstOrDefault(tone => tone.Bin == bin).Value;
        var known = new Complex[symbols.Users * slots];
        for (int at = 0; at < known.Length; at++)
        {
            (int user, int slot) = Math.DivRem(at, slots);
            if (slot >= symbols.TrainingSlots)
                known[at] = tone * frame.PilotPolarity[(slot - symbols.TrainingSlots) % frame.PilotPolarity.Length];
            else if (slot / frame.TrainingSymbols == user)
                known[at] = frame.Training[bin];
        }

        return known;
    }
}
