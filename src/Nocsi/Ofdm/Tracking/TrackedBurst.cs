namespace Nocsi.Ofdm;

/// <summary>A pass through a burst that has been checked and refined, with what was found on the way.</summary>
/// <param name="Pass">The pass.</param>
/// <param name="HeaderSymbols">How many of the first payload symbols are BPSK.</param>
/// <param name="Misfit">Why its data does not fit, if it does not.</param>
internal sealed record TrackedBurst(BurstPass Pass, int HeaderSymbols, FitWarning? Misfit)
{
    private const int Rounds = 6;

    // A smaller offset leaks less than -50 dB between subcarriers, and a smaller drift stays well inside the prefix.
    private const double HarmlessOffset = 1e-3;
    private const double HarmlessDrift = 0.5;

    // A slip is real if undoing it lowers the logarithm of the scatter by this much. A fading channel can gain more by chance.
    private const double TellingScatter = 0.05;
    private const double TellingScatterInFading = 0.7;

    // Decisions that a tone has made wrong hide a part of it, so each pass finds some more. In a fade that takes about ten.
    private const int TonePasses = 12;

    // Wrong decisions scatter alike under much of a tone and under less, so to halve the worst residual is progress too.
    private const double TellingResidualShare = 0.5;

    /// <summary>Corrects the burst's slips, offsets and tones, each of which takes another pass if it is there.</summary>
    public static TrackedBurst Of(Burst burst, Constellation constellation)
    {
        BurstSymbols symbols = burst.Symbols;
        var first = new BurstPass(burst, constellation);
        Slip[] slips = new SlipSearch(symbols, first.Tones, burst.PayloadSymbols, first.SignalShare).Nominate();
        Action undoTracking = symbols.Checkpoint();
        TrackedBurst tracked = Track(burst, constellation, first);
        if (slips.Length > 0)
        {
            Action undo = symbols.Checkpoint();
            undoTracking();
            symbols.Slips = slips;
            TrackedBurst repaired = Track(burst, constellation, new BurstPass(burst, constellation));
            double margin = repaired.Misfit?.Code == FitWarning.Drift ? TellingScatterInFading : TellingScatter;
            tracked = Better(tracked, repaired, margin, undo);
        }

        // What a wrong constellation leaves is no interference.
        if (symbols.Tones.Count == 0 && tracked.Misfit?.Code == FitWarning.Constellation)
            return tracked;
        return WithoutTones(burst, constellation, tracked);
    }

    /// <summary>The pass with the least scatter, as the tones are fitted again and again to what the decisions leave.</summary>
    private static TrackedBurst WithoutTones(Burst burst, Constellation constellation, TrackedBurst tracked)
    {
        var tones = new ToneSearch(burst.Symbols);
        TrackedBurst best = tracked;
        Action restoreBest = burst.Symbols.Checkpoint();
        for (int pass = 0; pass < TonePasses && tones.FindInResiduals(tracked.Pass.Residuals()); pass++)
        {
            double worstBefore = tracked.Pass.WorstResidual;
            tracked = Track(burst, constellation, new BurstPass(burst, constellation));
            if (tracked.Pass.Scatter < best.Pass.Scatter)
            {
                best = tracked;
                restoreBest = burst.Symbols.Checkpoint();
            }
            else if (tracked.Pass.WorstResidual > TellingResidualShare * worstBefore)
            {
                break;
            }
        }

        restoreBest();
        return best;
    }

    private static TrackedBurst Better(TrackedBurst old, TrackedBurst corrected, double margin, Action undo)
    {
        if (corrected.Pass.Scatter < old.Pass.Scatter - margin)
            return corrected;
        undo();
        return old;
    }

    private static TrackedBurst Track(Burst burst, Constellation constellation, BurstPass pass)
    {
        // The payload shows the offset more exactly than the training can, and only it shows the clocks.
        BurstSymbols symbols = burst.Symbols;
        bool drifts = Math.Abs(pass.Tracker.ClockOffset) * burst.PayloadSymbols * symbols.Frame.SymbolLength > HarmlessDrift;
        if (Math.Abs(pass.Tracker.FrequencyOffset) > HarmlessOffset || drifts)
        {
            symbols.FrequencyOffset += pass.Tracker.FrequencyOffset;
            symbols.ClockOffset += drifts ? pass.Tracker.ClockOffset : 0;
            pass = new BurstPass(burst, constellation);
        }

        int header = Math.Min(symbols.Frame.HeaderSymbols, burst.PayloadSymbols);
        header = header > 0 && pass.Modulation.LacksHeader(header) ? 0 : header;
        Array.ForEach(pass.Data, subcarrier => subcarrier.HeaderSymbols = header);
        FitWarning? misfit = pass.Modulation.Check(header, burst.PayloadSymbols - header);
        pass.Tracker.Refine(Rounds);
        return new TrackedBurst(pass, header, misfit);
    }
}
