using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>Slots captured as grids, in any <see cref="GridForm"/>: in a file, in srsRAN's dump, or in memory.</summary>
internal sealed class GridSource : CaptureSource
{
    private readonly SlotShape stored;
    private readonly GridConverter converter;
    private readonly Reader read;
    private readonly bool isPlain;
    private ReadOnlyMemory<Complex32>? inMemory;
    private long position;

    private GridSource(SlotShape stored, long? count, CaptureOptions options, int spacing, Reader read)
    {
        CaptureOptions.Refuse(
            $"is for a waveform. Leave it out, or add {Mention.Named("waveform", true)}.", options.OfWaveforms);
        var form = new GridForm
        {
            Prbs = options.Prbs,
            FftOrder = options.FftOrder,
            CarrierFrequency = options.Carrier ?? 0,
            Mirror = options.Mirror,
        };
        converter = new GridConverter(form, spacing, stored.Symbols, stored.Subcarriers);
        isPlain = form == new GridForm { Prbs = form.Prbs };
        this.stored = stored;
        this.read = read;
        Count = count;
    }

    /// <summary>Fills in as many whole slots as there are from this one, and returns their number.</summary>
    private delegate int Reader(long firstBlock, Memory<Complex32> room, CancellationToken cancellation);

    public override SlotShape Shape => stored with { Subcarriers = converter.Subcarriers };

    public override long? Count { get; }

    public static GridSource Of(ArrayReader grids, CaptureOptions options, int spacing)
    {
        var slots = new SlotReader(grids);
        return new(
            new SlotShape(grids.ItemShape[0], grids.ItemShape[1], grids.ItemShape[2]), grids.Count, options, spacing,
            (_, room, cancellation) => ReadFrom(grids, () => slots.Read(room.Span), cancellation));
    }

    public static GridSource Of(SrsRanCapture log, CaptureOptions options) => new(
        new SlotShape(log.Antennas, PuschConfiguration.SymbolsPerSlot, log.Subcarriers), log.Schedule.Blocks, options,
        log.Schedule.SubcarrierSpacing, (first, room, _) => log.Read(first, room.Span));

    public static GridSource Of(ReadOnlyMemory<Complex32> grids, SlotShape shape, CaptureOptions options, int spacing)
    {
        int Copy(long first, Memory<Complex32> room, CancellationToken _)
        {
            grids.Slice((int)first * shape.Length, room.Length).CopyTo(room);
            return room.Length / shape.Length;
        }

        return new(shape, grids.Length / shape.Length, options, spacing, Copy) { inMemory = grids };
    }

    public override void Read(SlotBatch batch, int most, CancellationToken cancellation)
    {
        int slots = (int)Math.Min(most, Count - position ?? most);
        if (slots == 0)
        {
            batch.Grids = default;
        }
        else if (isPlain && inMemory is { } all)
        {
            batch.Grids = all.Slice((int)position * stored.Length, slots * stored.Length);
        }
        else
        {
            Memory<Complex32> room = batch.Room(slots * stored.Length);
            slots = read(position, room, cancellation);
            batch.Grids = room[..converter.Convert(room.Span[..(slots * stored.Length)])];
        }

        position += slots;
    }
}
