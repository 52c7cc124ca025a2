using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Works out the command for an array. What the file does not tell is filled in, and named as a guess.</summary>
internal sealed class DetectSuggestion(ArrayFile file, StoredArray array, CancellationToken cancellation)
{
    private const int MaxSuggestions = 5;
    private const int GuessedBlockLength = 20;

    private readonly List<string> words = [];
    private readonly List<string> guesses = [];
    private string command = "detect";

    /// <param name="file">The file.</param>
    /// <param name="given">The words that named it.</param>
    /// <param name="cancellation">Stops the look at its values.</param>
    public static IEnumerable<string> Lines(ArrayFile file, string[] given, CancellationToken cancellation)
    {
        if (file.Find("format_version") is not null && (file.Find("symbols") ?? file.Find("crc_ok")) is { } result)
            return [$"This is a result of nocsi {(result.Name == "symbols" ? "detect" : "decode")}."];
        StoredArray[] candidates = file.Find(file.NamedArray ?? "received") is { } named
            ? [named]
            : [.. file.ReceivedCandidates()];
        bool needsName = candidates.Length != 1;
        if (candidates.Length == 0)
            candidates = [.. file.Arrays.Where(array => array.SuggestIq() is not null)];
        candidates = [.. candidates.Where(array => !Probes.IsUnfilled(array)).Take(MaxSuggestions)];
        if (candidates.Length == 0)
            return ["No array here holds finite complex samples."];

        return candidates.SelectMany(array => new DetectSuggestion(file, array, cancellation)
            .Describe(needsName ? [.. given, "--variable", array.Name] : given));
    }

    private string[] Describe(string[] start)
    {
        try
        {
            if (!ChooseGrid())
                ChooseLayout();
        }
        catch (InvalidInputException error)
        {
            return [$"No command for '{array.Name}': {error.Advice.InFlags()}"];
        }

        string extension = array.Convention == AxisConvention.BlockLast ? ".mat" : ".npz";
        string output = Enumerable.Range(1, int.MaxValue - 1)
            .Select(count => $"result{(count > 1 ? count : "")}{extension}")
            .First(name => !Path.Exists(name));
        string caution = guesses.Count > 0 ? $", after putting in your own {string.Join(", ", guesses)}" : "";
        string purpose = array.IsComplex
            ? $"To {command} '{array.Name}'"
            : $"'{array.Name}' is real-valued. If its axis iq does hold I and Q";
        return [$"{purpose}{caution}:", $"  {Shell.Join(["nocsi", command, .. start, .. words, "--out", output])}"];
    }

    /// <summary>Grids are known by pilots of their shape, and 5G slots by their symbols and whole resource blocks.</summary>
    private bool ChooseGrid()
    {
        const int SubcarriersPerBlock = 12;
        StoredArray? pilots = file.Find("pilots");
        bool mayBeGrid = array.Shape.Count == 4 || (array.Shape.Count == 3
            && (pilots is null ? array.Shape[1] == PuschConfiguration.SymbolsPerSlot : file.Find("empty") is not null));
        if (!array.IsComplex || !mayBeGrid)
            return false;
        using ArrayReader grids = array.OpenGrids();
        (int symbols, int subcarriers) = (grids.ItemShape[1], grids.ItemShape[2]);
        bool Fits(int users) => pilots?.FittingOrders(
            new(AxisOrder.Block, grids.Count, Optional: true), new("user", users, Optional: users == 1),
            new(AxisOrder.Symbol, symbols), new(AxisOrder.Subcarrier, subcarriers)).Any() == true;

        if (Enumerable.Range(1, Limits.Users).FirstOrDefault(Fits) is > 0 and var fitting)
        {
            words.Add("--grid");
            AddUsers(fitting);
            ChooseModulation(() => Constellation.Qpsk);
            return true;
        }

        if (symbols != PuschConfiguration.SymbolsPerSlot || subcarriers % SubcarriersPerBlock != 0)
            return false;
        command = "decode";
        Guess("--pusch", "grants.toml");
        return true;
    }

    private void ChooseLayout()
    {
        AxisOrder? order = array.SuggestIq() is { } axes ? AxisOrder.Parse(axes) : null;
        if (order is not null)
            words.AddRange("--axes", $"{order}");
        if (array.LacksAntennas)
        {
            Guess("--antennas", "1");
            Guess("--block-length", $"{GuessedBlockLength}");
            ChooseModulation(() => Constellation.Qpsk);
            return;
        }

        bool isStream = order?.Has(AxisOrder.Time) ?? array.LooksLikeRecording();
        bool isLong = array.Shape.Count <= 2 && array.Shape.Any(length => length > Limits.Slots);
        if ((isStream || isLong) && Probes.Burst(array, order, cancellation) is { } burst)
        {
            words.AddRange("--frame", burst.FrameName);
            AddUsers(burst.Users);
            ChooseModulation(() => Constellation.Qpsk, burst.Constellation);
            return;
        }

        using ArrayReader blocks = array.OpenBlocks(order, antennas: null, isStream ? StreamBlockLength(order) : null);
        Func<Constellation, Pilots>? pilots = ChoosePilots(blocks);
        ChooseModulation(() => pilots is null || isStream ? Constellation.Qpsk : Probes.Modulation(blocks, pilots, cancellation));

        // An unknown compression shows only when values are read.
        blocks.Read(new Complex32[blocks.ItemLength]);
    }

    /// <summary>Returns the pilots of one user, where all blocks have the same.</summary>
    private Func<Constellation, Pilots>? ChoosePilots(ArrayReader blocks)
    {
        int slots = blocks.ItemShape[1];
        if (file.Find("pilots") is not { } pilots)
            return constellation => Pilots.Last(constellation, slots);
        if (pilots.FittingOrders(PilotSource.Axes(blocks.Count, 1, slots)).Any())
        {
            using ArrayReader values = PilotSource.Open(pilots, blocks, users: 1);
            return values.Count == 1 && Pilots.Shared(values.ReadAll(), users: 1) is var shared ? _ => shared : null;
        }

        if (PilotSource.UsersOf(pilots, blocks) is { } fitting)
            AddUsers(fitting);
        else
            Guess("--pilot-slots", "last");
        return null;
    }

    private int StreamBlockLength(AxisOrder? order)
    {
        using ArrayReader instants = array.OpenRecording(order);
        int length = (int)Math.Min(instants.Count ?? GuessedBlockLength, GuessedBlockLength);
        Guess("--block-length", $"{length}");
        return length;
    }

    private void ChooseModulation(Func<Constellation> guess, Constellation? seen = null)
    {
        if (file.Find("constellation") is not null)
            words.AddRange("--constellation", file.Path);
        else if (((file.Find("sent") is { } sent ? Probes.ModulationSent(sent) : null) ?? seen) is { } constellation)
            words.AddRange("--modulation", constellation.Name);
        else
            Guess("--modulation", guess().Name);
    }

    private void AddUsers(int users) => words.AddRange(users > 1 ? ["--users", $"{users}"] : []);

    private void Guess(string option, string value)
    {
        words.AddRange(option, value);
        guesses.Add(option);
    }
}
