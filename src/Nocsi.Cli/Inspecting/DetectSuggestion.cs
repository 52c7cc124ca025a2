using System.Numerics;
using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Cli;

/// <summary>
/// Works out a <c>detect</c> command for an array. What the file does not tell is filled in, and named as a guess.
/// </summary>
internal sealed class DetectSuggestion(ArrayFile file, StoredArray array, CancellationToken cancellation)
{
    private const int MaxSuggestions = 5;
    private const int GuessedBlockLength = 20;

    // How much of a recording is searched for a burst.
    private const int ProbedValues = 1 << 18;

    private readonly List<string> words = [];
    private readonly List<string> guesses = [];

    /// <param name="file">The file.</param>
    /// <param name="given">The words that named it.</param>
    /// <param name="cancellation">Stops the search for a burst.</param>
    public static IEnumerable<string> Lines(ArrayFile file, string[] given, CancellationToken cancellation)
    {
        if (file.Find("format_version") is not null && file.Find("symbols") is not null)
            return ["This is a result of nocsi detect."];
        StoredArray[] candidates = file.Find(file.NamedArray ?? "received") is { } named
            ? [named]
            : [.. InputOptions.Candidates(file)];
        bool needsName = candidates.Length != 1;
        if (candidates.Length == 0)
            candidates = [.. file.Arrays.Where(array => array.SuggestIq() is not null)];
        if (candidates.Length == 0)
            return ["No array here holds complex samples."];

        return candidates.Take(MaxSuggestions).SelectMany(array => new DetectSuggestion(file, array, cancellation).Describe(
            ["nocsi", "detect", .. given, .. needsName ? ["--variable", array.Name] : Array.Empty<string>()]));
    }

    private static bool Holds(Constellation constellation, Complex symbol) =>
        Complex.IsFinite(symbol) && (symbol - constellation.Points[constellation.Nearest(symbol)]).Magnitude < 1e-3;

    private string[] Describe(string[] start)
    {
        try
        {
            ChooseLayout();
            ChooseModulation();
        }
        catch (InvalidInputException error)
        {
            return [error.Message];
        }

        string extension = array.Convention == AxisConvention.BlockLast ? ".mat" : ".npz";
        string output = Enumerable.Range(1, int.MaxValue - 1)
            .Select(count => $"result{(count > 1 ? count : "")}{extension}")
            .First(name => !Path.Exists(name));
        string caution = guesses.Count > 0 ? $", after putting in your own {string.Join(", ", guesses)}" : "";
        string purpose = array.IsComplex
            ? $"To detect '{array.Name}'"
            : $"'{array.Name}' is real-valued. If its axis iq does hold I and Q";
        return [$"{purpose}{caution}:", $"  {Shell.Join([.. start, .. words, "--out", output])}"];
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
            return;
        }

        bool isLong = array.Shape.Count <= 2 && array.Shape.Any(length => length > Limits.Slots);
        bool isStream = array.Convention == AxisConvention.SampleStream || array.Shape.Count == 1
            || order?.Has(AxisOrder.Time) == true;
        if ((isStream || isLong) && FindRenewUsers(order) is { } users)
        {
            words.AddRange("--frame", "renew");
            AddUsers(users);
            return;
        }

        // Only the antennas of one block may be as many as 8,192.
        isStream |= isLong && (array.Shape[^1] > Limits.Slots || array.Shape[0] > Limits.Antennas);
        int? blockLength = isStream ? StreamBlockLength() : null;
        using ArrayReader blocks = array.OpenBlocks(order, antennas: null, blockLength);

        // An unknown compression shows only when values are read.
        blocks.Read(new Complex32[blocks.ItemLength]);
        if (file.Find("pilots") is { } pilots
            && !pilots.FittingOrders(PilotSource.Axes(blocks.Count, 1, blocks.ItemShape[1])).Any())
        {
            if (PilotSource.UsersOf(pilots, blocks) is { } fitting)
                AddUsers(fitting);
            else
                Guess("--pilot-slots", "last");
        }
    }

    private int StreamBlockLength()
    {
        long samples = array.Convention == AxisConvention.SampleStream ? array.Shape[0] : array.Shape.Max();
        int length = (int)(samples < 0 ? GuessedBlockLength : Math.Min(samples, GuessedBlockLength));
        Guess("--block-length", $"{length}");
        return length;
    }

    /// <summary>The number of users in the first burst of the built-in frame, if the recording starts with one.</summary>
    private int? FindRenewUsers(AxisOrder? order)
    {
        if (array.Shape.Contains(StoredArray.UnknownLength))
            return null;
        using ArrayReader samples = array.OpenRecording(order);
        int ReadStart(Memory<Complex32> buffer) =>
            samples.Position * samples.ItemLength < ProbedValues ? samples.Read(buffer.Span) : 0;

        OfdmFrame frame = FrameFile.Load("renew");
        for (int users = 1; users <= Limits.Users; users++)
        {
            samples.Position = 0;
            var recording = new Recording(samples.ItemLength, ReadStart, cancellation);
            int? found = new PreambleFinder(frame, recording, users).Next()?.Users;
            if (!(found > users))
                return found;
        }

        return null;
    }

    private void ChooseModulation()
    {
        if (file.Find("constellation") is not null)
            words.AddRange("--constellation", file.Path);
        else if (ModulationSent() is { } constellation)
            words.AddRange("--modulation", constellation.Name);
        else
            Guess("--modulation", Constellation.Qpsk.Name);
    }

    /// <summary>
    /// The standard constellation that holds the most of the symbols sent, if that is half of them. The rest are pilots.
    /// </summary>
    private Constellation? ModulationSent()
    {
        if (file.Find("sent") is not { IsEmpty: false } sent)
            return null;
        string[] axes = [.. sent.Shape.Select((_, axis) => $"axis{axis}")];
        using ArrayReader reader = sent.Open(
            new AxisOrder(axes), [.. (sent.ColumnMajor ? axes.Reverse() : axes).Select(axis => new WantedAxis(axis))]);
        var symbols = new Complex[Math.Max(reader.ItemLength, 4096)];
        symbols = symbols[..(reader.Read(symbols) * reader.ItemLength)];
        (Constellation best, int held) = Constellation.Standard
            .Select(known => (known, Held: symbols.Count(symbol => Holds(known, symbol)))).MaxBy(entry => entry.Held);
        return 2 * held >= symbols.Length ? best : null;
    }

    private void AddUsers(int users) => words.AddRange(users > 1 ? ["--users", $"{users}"] : []);

    private void Guess(string option, string value)
    {
        words.AddRange(option, value);
        guesses.Add(option);
    }
}
