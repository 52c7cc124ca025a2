using System.Numerics;
using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Cli;

/// <summary>What the user says about an OFDM recording.</summary>
/// <param name="Frame">The layout of a burst.</param>
/// <param name="Constellation">The points of the data.</param>
/// <param name="Users">The number of users.</param>
/// <param name="PayloadSymbols">The length of every payload, or null to measure each.</param>
/// <param name="BlockLength">The slots past which a burst is split, or null to keep each whole.</param>
internal sealed record BurstSettings(
    OfdmFrame Frame, Constellation Constellation, int Users, int? PayloadSymbols, int? BlockLength)
{
    public int TrainingSlots => Users * Frame.TrainingSymbols;
}

/// <summary>The blocks of an OFDM recording: a batch for each burst, or for each part of a burst that is split.</summary>
internal sealed class BurstBlocks : IBlockSource
{
    private readonly ArrayReader samples;
    private readonly BurstSettings settings;
    private readonly CancellationToken cancellation;
    private readonly IEnumerator<BlockBatch> batches;
    private BurstCensus census;

    /// <summary>Surveys a file first, since the result's shape depends on the longest burst. A pipe goes by its first.</summary>
    public BurstBlocks(ArrayReader samples, BurstSettings settings, ProgressDisplay progress, CancellationToken cancellation)
    {
        (this.samples, this.settings, this.cancellation, census) = (samples, settings, cancellation, new BurstCensus(settings));
        if (settings.BlockLength <= settings.TrainingSlots)
        {
            throw new InvalidInputException(
                $"--block-length counts the {settings.TrainingSlots} training slots too. Give more than that.");
        }

        IEnumerator<Burst> bursts = Bursts(progress).GetEnumerator();
        List<int> lengths = [];
        while ((samples.Count is not null || lengths.Count == 0) && bursts.MoveNext())
            lengths.Add(bursts.Current.PayloadSymbols);
        if (lengths.Count == 0)
            throw census.NothingFound();

        int dataSlots = DataSlots(lengths.Max());
        long parts = lengths.Sum(length => (length + dataSlots - 1L) / dataSlots);
        long? blocks = samples.Count is null ? null : parts * settings.Frame.DataBins.Length;
        Shape = new BlockShape(blocks, settings.Users, samples.ItemLength, settings.TrainingSlots + dataSlots, dataSlots);
        if (samples.Count is not null)
        {
            (samples.Position, census) = (0, new BurstCensus(settings));
            bursts = Bursts(progress: null).GetEnumerator();
            bursts.MoveNext();
        }

        batches = Batches(bursts);
    }

    public BlockShape Shape { get; }

    public AxisOrder Order => samples.Order;

    public BlockBatch? Read(int blocks) => batches.MoveNext() ? batches.Current : null;

    public IEnumerable<string> Remarks() => census.Remarks(Shape.DataSlots);

    private int DataSlots(int longest)
    {
        if (settings.BlockLength is { } slots)
            return samples.Count is null ? slots - settings.TrainingSlots : Math.Min(longest, slots - settings.TrainingSlots);
        return settings.TrainingSlots + longest <= Limits.Slots ? longest : throw new InvalidInputException(
            $"A burst has {settings.TrainingSlots + longest} symbols, past the limit of {Limits.Slots} slots in a block. " +
            "Split it with --block-length, such as --block-length 100.");
    }

    private IEnumerable<Burst> Bursts(ProgressDisplay? progress)
    {
        var recording = new Recording(samples.ItemLength, Read, cancellation);
        return BurstFinder.Find(settings.Frame, recording, settings.Users, settings.PayloadSymbols).Where(census.Admit);

        int Read(Memory<Complex32> buffer)
        {
            if (samples.Count is null)
                return Interruption.Abandonable(() => samples.Read(buffer.Span), cancellation);
            progress?.Report("Finding bursts", samples.Position, samples.Count, "samples");
            return samples.Read(buffer.Span);
        }
    }

    /// <param name="bursts">Stands at its first burst.</param>
    private IEnumerator<BlockBatch> Batches(IEnumerator<Burst> bursts)
    {
        int number = 0;
        do
        {
            Burst burst = bursts.Current;
            var grid = new BurstGrid(burst, settings.Constellation);
            for (int first = 0; first < burst.PayloadSymbols; first += Shape.DataSlots)
            {
                (Complex[] blocks, Pilots pilots) = grid.Blocks(first, Math.Min(Shape.DataSlots, burst.PayloadSymbols - first));
                yield return new BlockBatch(pilots, default, blocks, new BurstPart(number, grid, first));
            }

            number++;
        }
        while (bursts.MoveNext());
    }
}
