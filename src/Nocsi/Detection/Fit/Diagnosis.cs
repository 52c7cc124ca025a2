namespace Nocsi.Fit;

/// <summary>
/// Finds the cause of a misfit: undoes each usual suspect in turn, and names the one that explains the samples best.
/// </summary>
/// <param name="isWhitened">Whether the blocks have been whitened.</param>
/// <param name="isMirrored">Whether they have been mirrored.</param>
/// <param name="streamBlocks">The blocks of the stream that they were taken from.</param>
internal sealed class Diagnosis(bool isWhitened, bool isMirrored, long streamBlocks)
{
    // An account must save this many nats, which chance does not, and more for each symbol where nothing else is amiss.
    private const double DecisiveNats = 25;
    private const double DecisiveNatsPerSymbol = 0.2;

    // The blocks of a steady channel also fit with blocks and slots exchanged, so such an order must leave less noise too.
    private const double ClearlyLessNoise = 0.9;

    // Up to this prominence the blocks may hold no signal at all, as happens with their axes in another order.
    private const double Faint = 1.1;

    // In longer blocks a turning phase makes neighbouring slots alike, so it needs no search.
    private const int MostSlotsToTurn = 128;

    // Large blocks are slow to try with every constellation, so as many as hold this many samples go first.
    private const int ScreenedSamples = 1 << 16;

    // The search for a cause takes about a hundred trials. So it runs on one block in a hundred of the stream, and costs about
    // as much as detecting that once, but on no fewer symbols or blocks than these. Several users are far slower to detect.
    private const int TrialsInSearch = 100;
    private const int LeastSymbolsOfOneUser = 1024;
    private const int LeastSymbolsOfSeveral = 256;
    private const int LeastBlocks = 2;

    // Learning the noise takes a quarter as many trials, and needs more blocks.
    private const int NoiseBlocksFactor = 4;

    public FitWarning[] Explain(Trial given, bool mayBlameNoise = true)
    {
        Symptoms symptoms = given.Symptoms;
        if (!symptoms.Any)
            return LookCloser(given);

        if (given.Blocks.SilentSlot() is >= 0 and var slot)
            return [BlockWarnings.SilentSlot(slot)];

        int few = SearchedBlocks(given.Blocks);
        Suspect? noise = mayBlameNoise
            ? NoiseSuspect.Learn(given.First(symptoms.Noise.Any ? NoiseBlocksFactor * few : few), isWhitened)
            : null;
        Suspect? best = null;
        foreach (IEnumerable<Suspect?> group in Suspects(given, few).Prepend([noise]))
        {
            best = Best(group.Append(best), natsPerSymbol: 0);
            if (best is not null && Settles(best))
                return best.Warnings;
        }

        if (best is not null && ReferenceEquals(best, noise))
        {
            FitWarning[] others = Explain(best.Trial, mayBlameNoise: false);
            return [.. best.Warnings, .. others.Where(other => other.Code != FitWarning.Misfit)];
        }

        return best is { Trial.Symptoms.Any: false } ? best.Warnings : [BySymptom(given, best)];
    }

    /// <summary>Anything fits a constellation that is finer than the noise, so that is no reason to stop looking.</summary>
    private static bool Settles(Suspect suspect) =>
        suspect.Trial.Symptoms is { Any: false, IsLopsided: false } symptoms
        && !(symptoms.Symbols.IsBlurred && suspect.Warnings[0].Code == FitWarning.Constellation);

    private static Suspect? Best(IEnumerable<Suspect?> suspects, double natsPerSymbol, double nats = DecisiveNats) =>
        suspects.OfType<Suspect>()
            .Where(suspect =>
                suspect.Warnings.Length > 0 && suspect.Gain > nats + natsPerSymbol * suspect.Given.Result.Indices.Length)
            .MaxBy(suspect => suspect.GainPerSample);

    private int SearchedBlocks(BlockSet blocks)
    {
        int symbols = blocks.Users == 1 ? LeastSymbolsOfOneUser : LeastSymbolsOfSeveral;
        int least = Math.Max((symbols - 1) / (blocks.Users * blocks.Slots) + 1, LeastBlocks);
        return (int)Math.Min(Math.Max(streamBlocks / TrialsInSearch, least), blocks.Count);
    }

    /// <summary>
    /// A wrong constellation or order can hide in the noise. Only a far better account of the samples shows it.
    /// </summary>
    private FitWarning[] LookCloser(Trial given)
    {
        // Noise alone leaves the symbols less far from their decisions than its own size.
        Symptoms symptoms = given.Symptoms;
        bool mayBeOtherPoints = symptoms.IsLopsided || symptoms.Symbols is { IsBlurred: true, AlongRatio: >= 1 };
        IReadOnlyList<Constellation> candidates = mayBeOtherPoints ? ScreenedConstellations(given) : [];
        if (candidates.Count == 0 && !symptoms.IsLopsided && given.Prominence > Faint)
            return [];

        IEnumerable<Suspect?> suspects = Orders(given).Concat(ShapeSuspects.Constellations(given, candidates));
        if (symptoms.IsLopsided)
            suspects = suspects.Append(PilotSuspects.OtherValue(given.First(SearchedBlocks(given.Blocks))));
        return Best(suspects, DecisiveNatsPerSymbol) is { Trial.Symptoms: { Any: false, IsLopsided: false } } best
            ? best.Warnings
            : [];
    }

    /// <summary>Those that show a quarter of the decisive gain on the first blocks, which leaves room for chance.</summary>
    private IReadOnlyList<Constellation> ScreenedConstellations(Trial given)
    {
        int blocks = Math.Min(Math.Max(ScreenedSamples / given.Blocks.BlockLength, 2), SearchedBlocks(given.Blocks));
        if (2 * blocks > given.Blocks.Count)
            return Constellation.Standard;
        Trial first = given.First(blocks);
        return [.. Constellation.Standard.Where(other =>
            Best(ShapeSuspects.Constellations(first, [other]), DecisiveNatsPerSymbol / 4, nats: 0) is not null)];
    }

    private static IEnumerable<Suspect?> Orders(Trial given)
    {
        yield return ShapeSuspects.Axes(given, 0, 2, 1);

        // With the blocks along another axis, a block holds little more than the strongest direction of noise does.
        if (given.Prominence > 2 * Faint)
            yield break;
        foreach (int[] order in new int[][] { [2, 0, 1], [2, 1, 0], [1, 0, 2], [1, 2, 0] })
        {
            if (ShapeSuspects.Axes(given, order) is { } suspect
                && suspect.Trial.NoiseVariance < ClearlyLessNoise * given.NoiseVariance)
            {
                yield return suspect;
            }
        }
    }

    /// <summary>In groups, the quickest to try first. The search ends with a group that explains everything.</summary>
    private IEnumerable<IEnumerable<Suspect?>> Suspects(Trial given, int blocks)
    {
        SymbolSymptoms symbols = given.Symptoms.Symbols;
        if (symbols.DataMisses || symbols.PilotsMiss || symbols.IsSmooth || symbols.OddSlot() >= 0)
        {
            // A denser constellation absorbs some drift, but a wrong one never makes neighbouring slots alike.
            Trial few = given.First(blocks);
            IReadOnlyList<Constellation> others = symbols.IsSmooth ? [] : Constellation.Standard;
            yield return [.. PilotSuspects.OtherSlots(few), ShapeSuspects.Mirror(few, isMirrored), .. Orders(given)];
            yield return [PilotSuspects.OtherValue(few), .. ShapeSuspects.Constellations(few, others)];
            if (!symbols.IsSmooth && given.Blocks.Slots <= MostSlotsToTurn)
                yield return [ShapeSuspects.Drift(few)];
        }
        else
        {
            yield return Orders(given);
        }
    }

    /// <summary>The likeliest cause where no suspect explains everything.</summary>
    private FitWarning BySymptom(Trial given, Suspect? best)
    {
        (SymbolSymptoms symbols, NoiseSymptoms noise) = (given.Symptoms.Symbols, given.Symptoms.Noise);
        int slot = symbols.OddSlot();
        bool isPilot = symbols.PilotsMiss || (slot >= 0 && !given.Blocks.Pilots.IsData(0, slot));
        FitWarning? nearest = best?.Warnings[0];
        return (symbols, noise) switch
        {
            _ when nearest?.Code == FitWarning.Axes => nearest,
            ({ IsSmooth: true }, _) => BlockWarnings.Drift(),
            (_, { IsUnequal: true }) => BlockWarnings.UnequalNoise(isWhitened),
            (_, { HasOffset: true }) => BlockWarnings.DcOffset(isWhitened),
            (_, { HasDirection: true }) => BlockWarnings.Interferer(isWhitened),
            (_, { HasSecondSource: true }) => BlockWarnings.SecondSource(),
            ({ DataMisses: false }, _) when isPilot => BlockWarnings.PilotsMiss(),
            _ => nearest ?? BlockWarnings.Misfit(symbols.DataMisses ? null : slot),
        };
    }
}
