using static Nocsi.Mention;

namespace Nocsi.Ofdm;

/// <summary>A recording that is being received, burst by burst. All its results have the same number of slots.</summary>
public sealed class OfdmReception
{
    private readonly BurstSettings settings;
    private readonly IPartDetector detector;
    private readonly IEnumerator<BurstPart> parts;
    private readonly int antennas;
    private OfdmResult? reused;

    internal OfdmReception(
        BurstSettings settings, SampleReader read, int antennas, Action? rewind, CancellationToken cancellation)
    {
        (this.settings, this.antennas) = (settings, antennas);
        var census = new BurstCensus(settings);
        var head = new RecordingHead(read, antennas, rewind);
        IEnumerator<Burst> bursts = Bursts(head.Read);
        BurstSurvey? survey = rewind is null ? null : new BurstSurvey(Open(read));
        List<int> lengths = [];
        while ((survey is not null || lengths.Count == 0) && bursts.MoveNext())
        {
            lengths.Add(bursts.Current.PayloadSymbols);
            survey?.Add(bursts.Current);
        }

        if (lengths.Count == 0)
            throw census.NothingFound(() => head.HasBurstWhenMirrored(settings, cancellation));

        DataSlots = FitDataSlots(lengths.Max(), isSurveyed: rewind is not null);
        if (rewind is not null)
        {
            Blocks = lengths.Sum(length => (length + DataSlots - 1L) / DataSlots) * settings.Frame.DataBins.Length;
            rewind();
            if (survey is { IsComplete: true })
            {
                bursts = survey.Replay().GetEnumerator();
            }
            else
            {
                census = new BurstCensus(settings);
                bursts = Bursts(read);
            }

            if (!bursts.MoveNext())
                throw BurstSurvey.Changed();
        }

        Report = new OfdmReport(settings, census, DataSlots);
        parts = Parts(bursts);
        detector = settings.IsJoint
            ? new JointPartDetector(settings, Report, cancellation)
            : new BlockPartDetector(settings, Report, cancellation);

        Recording Open(SampleReader source) => new(antennas, source, cancellation) { Mirror = settings.Options.Mirror };

        IEnumerator<Burst> Bursts(SampleReader source) =>
            BurstFinder.Find(settings.Frame, Open(source), settings.Options).Where(census.Admit).GetEnumerator();
    }

    /// <summary>The blocks of all results together, or null if the recording could not be surveyed.</summary>
    public long? Blocks { get; }

    /// <summary>The slots of a block: each user's training symbols, and then <see cref="DataSlots"/>.</summary>
    public int Slots => settings.TrainingSlots + DataSlots;

    /// <summary>The payload symbols that a block has room for.</summary>
    public int DataSlots { get; }

    /// <summary>The totals so far. They are complete once <see cref="Next"/> has returned null.</summary>
    public OfdmReport Report { get; }

    /// <summary>The next burst, or the next part of one that is split. Null at the end. It lasts until the next call.</summary>
    /// <exception cref="InvalidInputException">A sample is NaN or infinite, or a burst is too large.</exception>
    public OfdmResult? Next()
    {
        if (!parts.MoveNext())
            return null;
        reused ??= NewResult(settings.Frame.DataBins.Length);
        Detect(parts.Current, reused, firstBlock: 0);
        return reused;
    }

    /// <summary>The whole of a surveyed recording.</summary>
    internal OfdmResult All()
    {
        OfdmResult all = NewResult((int)Math.Min(Blocks.GetValueOrDefault(), int.MaxValue));
        for (int block = 0; parts.MoveNext(); block += settings.Frame.DataBins.Length)
            Detect(parts.Current, all, block);
        return all;
    }

    private void Detect(BurstPart part, OfdmResult result, int firstBlock)
    {
        DetectedPart detected = detector.Detect(part);
        part.Grid.RestoreChannels(detected.Found);
        if (!settings.IsJoint)
            Report.Quality.AddChannels(detected.Found);
        new PartWriter(settings).Write(part, detected, result, firstBlock);
    }

    private OfdmResult NewResult(int blocks) => new(settings, blocks, antennas, Slots, Report);

    private int FitDataSlots(int longest, bool isSurveyed)
    {
        if (settings.Options.BlockLength - settings.TrainingSlots is { } most)
            return isSurveyed ? Math.Min(longest, most) : most;
        return settings.TrainingSlots + longest <= Limits.Slots ? longest : throw new InvalidInputException(
            $"A burst has {settings.TrainingSlots + longest} symbols, past the limit of {Limits.Slots} slots in a block. " +
            $"Split it with {Named("block_length")}, such as {Named("block_length", 100)}.");
    }

    /// <param name="bursts">Stands at its first burst.</param>
    private IEnumerator<BurstPart> Parts(IEnumerator<Burst> bursts)
    {
        do
        {
            Burst burst = bursts.Current;
            var grid = new BurstGrid(burst, settings);
            Report.Findings.Add(grid);
            int number = Report.Bursts++;
            for (int first = 0; first < burst.PayloadSymbols; first += DataSlots)
                yield return new BurstPart(number, grid, first, Math.Min(DataSlots, burst.PayloadSymbols - first));
        }
        while (bursts.MoveNext());
    }
}
