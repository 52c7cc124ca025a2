using Nocsi.Grids;
using Nocsi.Nr;
using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>The slots of a schedule, as grids or as one waveform. Each row's channel is drawn anew.</summary>
internal sealed class ScheduleGenerator : Generator
{
    private readonly PuschSchedule schedule;
    private readonly GridShape shape;
    private readonly double snrDb;
    private readonly PracticeRadio? radio;
    private SentRows? sent;

    /// <param name="scenario">The link. Its blocks are the slots, which may go on after the last row.</param>
    /// <param name="schedule">What is sent.</param>
    /// <param name="prbs">The carrier's width.</param>
    /// <param name="radio">What makes a waveform of the grids, if one is wanted.</param>
    /// <param name="threads">The slots do not depend on it.</param>
    public ScheduleGenerator(Scenario scenario, PuschSchedule schedule, int prbs, PracticeRadio? radio, int threads)
        : base(scenario, threads, FewBlocks)
    {
        this.schedule = schedule;
        this.radio = radio;
        snrDb = Only(scenario.SnrsDb, "SNRs");
        shape = new GridShape(
            Antennas, Numerology.Symbols, PuschGrant.SubcarriersPerPrb * prbs, 1e3 * schedule.SubcarrierSpacing);
        if (schedule.Count == 0)
            throw new InvalidInputException("The schedule has no rows. Give one for each transmission.");
        if (schedule.Blocks > Blocks)
        {
            throw new InvalidInputException(
                $"The schedule has {schedule.Blocks:N0} slots. Give {Named("blocks")} as many, or more.");
        }

        if (schedule.Subcarriers > shape.Subcarriers)
        {
            throw new InvalidInputException($"The grants reach over {schedule.Subcarriers / PuschGrant.SubcarriersPerPrb} " +
                $"resource blocks. Give {Named("prbs")} as many, or more.");
        }

        GridReceiver.CheckAntennas(Antennas);
        Levels.Check(snrDb, interfererDb: null);
        scenario.Channel.Check(Antennas, schedule.Layers);
        radio?.CheckSize(Blocks, Antennas);
    }

    /// <summary>What a new transport block holds.</summary>
    public required PayloadWriter Payload { get; init; }

    /// <summary>Where a waveform repeats a grant file: its grants, by which the rows are then arranged.</summary>
    public int? GrantsPerBlock { get; init; }

    public override PuschSchedule Schedule => schedule;

    public override int BatchBlocks => radio is null ? Math.Max(SamplesPerBatch / shape.Length, Threads) : (int)Blocks;

    public override string Description =>
        $"{radio?.Description}{Blocks:N0} slots with {schedule.Count:N0} transmissions on {Antennas} antennas and " +
        $"{shape.Subcarriers / PuschGrant.SubcarriersPerPrb} resource blocks at {snrDb} dB";

    private double NoiseVariance => Math.Pow(10, -snrDb / 10);

    private protected override IEnumerable<NamedArray> DrawArrays(long first, int count, CancellationToken cancellation)
    {
        if (radio is not null && count < Blocks)
            throw new InvalidInputException($"A waveform is drawn whole. Ask for all {Blocks:N0} slots.");
        SentRows rows = sent ??= new SentRows(schedule, Scenario.Seed, Payload, cancellation);
        Complex32[] received = radio?.Noise(count, Antennas, NoiseVariance) ?? Allocate<Complex32>(count, shape.Length);
        ForEachBlock(count, Start, cancellation);

        (string, int)[] rowAxes = GrantsPerBlock is { } grants
            ? [(NamedArray.Block, count), ("grant", grants)]
            : [("row", (int)schedule.Count)];
        return
        [
            .. radio?.Arrays(received, Antennas) ?? [new("received", received, [(NamedArray.Block, count), .. shape.Axes])],
            .. rows.Arrays(rowAxes),
            NamedArray.Single("noise_variance", NoiseVariance),
            NamedArray.Single("snr_db", snrDb),
        ];

        Action<int> Start()
        {
            Func<long, Complex32[]> draw = SlotDrawer(rows);
            Action<int, Complex32[]> keep = radio?.Recorder(received, Antennas)
                ?? ((block, grids) => grids.CopyTo(Row(received, count, block)));
            return block => keep(block, draw(first + block));
        }
    }

    /// <summary>One thread's way to draw a block's <c>[antenna, symbol, subcarrier]</c>. A radio adds the noise itself.</summary>
    private Func<long, Complex32[]> SlotDrawer(SentRows rows)
    {
        var random = new BlockRandom();
        var mixer = new SlotMixer(Scenario.Channel, shape, random, schedule.Layers);
        SlotRegion region = new GridBounds(shape.Symbols, shape.Subcarriers, schedule.GridFirstPrb).Region;
        (var layers, var gains) = (new Complex32[schedule.Extents.Layers * shape.Elements], new Complex32[shape.Length]);
        return block =>
        {
            random.Start(BlockRandom.Combine((ulong)Scenario.Seed, block));
            mixer.Begin(rows.Of(block).Sum(row => row.Scheduled.Grant.Layers), radio is null ? NoiseVariance : 0);
            foreach (PuschPayload payload in rows.Of(block))
            {
                ScheduledRow row = payload.Scheduled;
                Array.Clear(layers);
                new GrantEncoder(row.Grant, region, $"Row {row.Row} (counting from 0)")
                    .Transmit(payload.TransportBlock, payload.ControlBits, row.Slot, layers);
                for (int layer = 0; layer < row.Grant.Layers; layer++)
                {
                    mixer.DrawChannel(gains);
                    mixer.Add(gains, layers.AsSpan(layer * shape.Elements, shape.Elements));
                }
            }

            return mixer.Received;
        };
    }
}
