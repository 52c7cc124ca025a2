namespace Nocsi;

/// <summary>Whether a burst's data fits the constellation and a constant channel and, if not, what the likely cause is.</summary>
/// <param name="cloud">Draws from a run of payload symbols.</param>
/// <param name="constellation">The points that the user gave.</param>
internal sealed class ModulationCheck(Func<int, int, SymbolCloud> cloud, Constellation constellation)
{
    // A lead in log-likelihood counts from this much for each symbol, and this much besides.
    private const double TellingLead = 0.05;
    private const double Convincing = 15;

    // The training's noise predicts the scatter only roughly. Beyond the first factor denser constellations are tried too.
    private const double UsualExcess = 1.5;
    private const double MaxExcess = 5;

    // A noisy channel estimate shrinks the symbols, so their size is judged only where the noise is this small.
    private const double MaxScaleError = 1.35;
    private const double QuietNoise = 0.05;

    // The payload symbols over which even a fading channel is still the training's, and the growth of the scatter after
    // them that only a change of the channel explains.
    private const int EarlySymbols = 3;
    private const double TellingGrowth = 2;

    /// <summary>The standard constellation that stands out in some symbols, if one does.</summary>
    public static Constellation? Identify(SymbolCloud symbols)
    {
        (Constellation Points, CloudFit Fit)[] ranked = [.. Ranked(symbols, Constellation.Standard)];
        bool isClear = ranked[0].Fit.LogLikelihood > 0 && ranked[0].Fit.Excess < MaxExcess
            && (ranked[0].Fit.LogLikelihood - ranked[1].Fit.LogLikelihood) * symbols.Count > Convincing / 2;
        return isClear ? ranked[0].Points : null;
    }

    /// <summary>Whether the first symbols are the payload's points, and not BPSK as the frame's header should be.</summary>
    public bool LacksHeader(int headerSymbols)
    {
        SymbolCloud header = cloud(0, headerSymbols);
        return Beats(header, header.Fit(constellation, 1).LogLikelihood, header.Fit(Constellation.Bpsk, 1).LogLikelihood);
    }

    /// <summary>Null if a run of payload symbols fits.</summary>
    public FitWarning? Check(int first, int count)
    {
        SymbolCloud symbols = cloud(first, count);
        if (symbols.Count == 0)
            return null;
        double scale = symbols.ScaleOf(constellation);
        (CloudFit asGiven, CloudFit rescaled) = (symbols.Fit(constellation, 1), symbols.Fit(constellation, scale));
        CloudFit given = asGiven.LogLikelihood >= rescaled.LogLikelihood ? asGiven : rescaled;
        bool isOffScale = Math.Abs(Math.Log(scale)) > Math.Log(MaxScaleError)
            && symbols.Noise < QuietNoise * scale * scale * constellation.Geometry.MeanEnergy;
        bool isScattered = IsScattered(symbols, given);
        if (count > 2 * EarlySymbols && (given.Excess > UsualExcess || isScattered) && Worsening(first, count) is { } growth)
            return growth > TellingGrowth ? BurstWarnings.Drift() : BurstWarnings.Misfit();

        // Data that is not random, such as all zeros, can be a smaller constellation on another scale.
        bool staysOnPoints = isOffScale && !isScattered && given == asGiven;
        IEnumerable<Constellation> others = Constellation.Standard.Where(other =>
            other != constellation && !staysOnPoints
                && (given.Excess > UsualExcess || other.Points.Length <= constellation.Points.Length));
        if (Ranked(symbols, others).FirstOrDefault() is ({ } best, { LogLikelihood: > 0, Excess: < MaxExcess } fit)
            && Beats(symbols, fit.LogLikelihood, given.LogLikelihood))
        {
            return BurstWarnings.Constellation(constellation, best);
        }

        // Points on one circle are decided by their phase alone.
        bool hasRings = constellation.Geometry.MaxEnergy > 1.01 * constellation.Geometry.MeanEnergy;
        if (isOffScale && !isScattered && !staysOnPoints && hasRings)
            return BurstWarnings.Scale(scale);
        return isScattered ? BurstWarnings.Misfit() : null;
    }

    private static IEnumerable<(Constellation Points, CloudFit Fit)> Ranked(
        SymbolCloud symbols, IEnumerable<Constellation> candidates) =>
        candidates.Select(points => (points, Fit: symbols.Fit(points, symbols.ScaleOf(points))))
            .OrderByDescending(entry => entry.Fit.LogLikelihood);

    private static bool Beats(SymbolCloud symbols, double winner, double loser) =>
        (winner - loser - TellingLead) * symbols.Count > Convincing;

    private bool IsScattered(SymbolCloud symbols, CloudFit fit) => Beats(symbols, 0, fit.LogLikelihood)
        || (fit.Excess > MaxExcess && Harm.IsHarmful(fit.Excess * symbols.Noise, constellation));

    /// <summary>If the first symbols fit and the last third does not, the factor by which the scatter has grown.</summary>
    private double? Worsening(int first, int count)
    {
        (SymbolCloud early, SymbolCloud late) = (cloud(first, EarlySymbols), cloud(first + count - count / 3, count / 3));
        (CloudFit start, CloudFit end) = (early.Fit(constellation, 1), late.Fit(constellation, 1));
        bool worsens = IsScattered(late, end) && start.LogLikelihood > 0 && Beats(early, start.LogLikelihood, end.LogLikelihood);
        return worsens ? end.Excess / start.Excess : null;
    }
}
