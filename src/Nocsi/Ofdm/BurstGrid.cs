using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// A burst in the frequency domain with its offsets removed, so that each data subcarrier has a constant channel unless it fades.
/// </summary>
internal sealed class BurstGrid
{
    // A whitening improves the decisions, which then show the noise better. That goes on while their scatter falls by 3%.
    private const int MaxWhiteningPasses = 24;
    private const double TellingScatter = 0.03;
    private const int RoundsAfterWhitening = 2;

    // Noise that is 25 dB below the signal may be as it likes.
    private const double HarmlessNoise = 0.003;

    private readonly BurstSymbols symbols;
    private readonly Subcarrier[] data;

    public BurstGrid(Burst burst, BurstSettings settings)
    {
        (symbols, Slots) = (burst.Symbols, burst.Symbols.TrainingSlots + burst.PayloadSymbols);
        (BurstPass pass, HeaderSymbols, FitWarning? misfit) = TrackedBurst.Of(burst, settings.Constellation);
        (data, Subcarriers) = (pass.Data, pass.Tracked);
        FitWarning? damage = Damage(looksForGaps: misfit?.Code != FitWarning.Drift), noise = null;

        // The track serves only a channel that is otherwise constant. The detector joint learns the noise itself, but to turn
        // several users back, each along its own channel, needs channels that no interferer has bent. Symbols that hardly
        // scatter show that the track has those.
        Fades = settings.IsJoint && misfit is not null;
        bool mayBeBent = settings.IsJoint && !Fades && symbols.Users > 1
            && Math.Exp(pass.Scatter) > Harm.HarmlessVariance(settings.Constellation);
        if (settings.IsJoint ? mayBeBent : settings.Options.LearnNoise)
        {
            Whiten(pass);
        }
        else if (!settings.IsJoint)
        {
            BurstNoise measured = MeasureNoise(pass);
            noise = BurstWarnings.Noise(measured.Interference, measured.Imbalance, measured.LoudestAntenna);
        }

        misfit ??= DamageCheck.HasStrayTraining(symbols, data) ? BurstWarnings.TrainingDamaged() : null;
        if (Fades && misfit?.Code is FitWarning.Drift or FitWarning.Misfit)
            misfit = null;
        if (!Fades)
        {
            if (misfit is null && InterferenceCheck.IsDisturbed(symbols, data))
                misfit = CheckInterference(settings);

            // This helps joint too: its gain of a symbol is common to the users, and each user has a phase noise of its own.
            pass.Tracker.RemoveDrift();
        }

        // The detector joint needs a channel that is smooth across the subcarriers. For the others, one user's distortion looks
        // like that user's noise, and needs no care.
        if (settings.IsJoint)
            Array.ForEach(Subcarriers, subcarrier => subcarrier.Unwhiten());
        else if (symbols.Users > 1 && Antennas >= symbols.Users)
            Distortion.Whiten(data, symbols.Users);

        // A cause that is known explains the misfit too.
        Warning = burst.Repeats is { } earlier
            ? BurstWarnings.Repeated(earlier, symbols.Preamble.Start)
            : damage ?? pass.ToneWarning ?? noise ?? misfit;
        Remarks = [.. BurstRemarks.Of(symbols, HeaderSymbols, pass.SignalPower)];
        FrequencyOffset = symbols.FrequencyOffset + pass.Tracker.FrequencyOffset;
    }

    public BurstSymbols Symbols => symbols;

    public int Antennas => symbols.Antennas;

    public int Slots { get; }

    /// <summary>Whether the burst was left as it came for the detector <c>joint</c>, since no constant channel fits it.</summary>
    public bool Fades { get; }

    /// <summary>The data subcarriers, and then the pilot tones if they are the frame's.</summary>
    public Subcarrier[] Subcarriers { get; }

    /// <summary>How many of the first payload symbols are BPSK.</summary>
    public int HeaderSymbols { get; }

    /// <summary>Why the burst does not fit, if it does not.</summary>
    public FitWarning? Warning { get; }

    /// <inheritdoc cref="BurstRemarks.Of"/>
    public (string Kind, string Text)[] Remarks { get; }

    /// <summary>The sample at which the burst starts.</summary>
    public long Start => symbols.Preamble.Start + symbols.AntennaDelays.Min();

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
            int training = symbols.TrainingSlots, rows = matrices[0].Length / Slots, width = training + payloadSymbols;
            var cut = new Complex[matrices.Length * rows * width];
            for (int row = 0; row < matrices.Length * rows; row++)
            {
                ReadOnlySpan<Complex> whole = matrices[row / rows].AsSpan(row % rows * Slots, Slots);
                whole[..training].CopyTo(cut.AsSpan(row * width));
                whole.Slice(training + firstSymbol, payloadSymbols).CopyTo(cut.AsSpan(row * width + training));
            }

            return cut;
        }
    }

    /// <summary>Makes the channels that were detected in <see cref="Blocks"/> those that the antennas saw.</summary>
    public void RestoreChannels(DetectionResult result)
    {
        for (int row = 0; row < data.Length * result.Users; row++)
        {
            Span<Complex> channel = result.ChannelRows.All.Slice(row * result.Antennas, result.Antennas);
            data[row / result.Users].Whitening.Undo(channel);
            symbols.Whitening.Undo(channel);
        }
    }

    private FitWarning? Damage(bool looksForGaps)
    {
        if (DamageCheck.TrainingSlipped(symbols, data))
            return BurstWarnings.TrainingSlipped();
        if (symbols.Slips is [var slip, ..])
            return BurstWarnings.Slipped(slip.Shift, SampleOf(slip.Slot), symbols.Slips.Length);
        return looksForGaps && DamageCheck.MissingSlot(symbols, data) is { } slot ? BurstWarnings.Gap(SampleOf(slot)) : null;
    }

    private FitWarning? CheckInterference(BurstSettings settings)
    {
        // The errors of joint are known only when it has run.
        FitWarning? tone = InterferenceCheck.ToneOnData(symbols, data);
        if (tone is not null || settings.IsJoint)
            return tone;

        double errorRate = InterferenceCheck.TrackedErrorRate(symbols, data, settings.Constellation);
        bool isHarmful = Harm.IsHarmful(errorRate, undisturbed: 0)
            && Harm.IsHarmful(errorRate, InterferenceCheck.UndisturbedErrorRate(symbols, data, settings.Constellation));
        return isHarmful ? BurstWarnings.Interference(errorRate) : null;
    }

    private long SampleOf(int slot) => symbols.Preamble.FirstPath + symbols.BodyStart(slot);

    // A single training symbol shows the noise only mixed with some of the signal, which would pass for an interferer.
    private BurstNoise MeasureNoise(BurstPass pass) => symbols.Frame.TrainingSymbols > 1
        ? new TrainingChannel(symbols).LearnNoise(HarmlessNoise)
        : BandNoise.Learn(pass.Tracked, Antennas, HarmlessNoise * pass.SignalPower);

    private void Whiten(BurstPass pass)
    {
        for (int count = 0; count < MaxWhiteningPasses; count++)
        {
            double before = pass.Scatter;
            if (!BandNoise.Whiten(pass.Tracked, Antennas, pass.SignalPower))
                break;
            pass.Tracker.Refine(RoundsAfterWhitening);
            if (pass.Scatter > before - TellingScatter)
                break;
        }
    }
}
