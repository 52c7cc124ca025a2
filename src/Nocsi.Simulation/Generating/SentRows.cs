namespace Nocsi.Simulation;

/// <summary>Fills a new transport block.</summary>
internal delegate void PayloadWriter(BlockRandom random, Span<byte> transportBlock);

/// <summary>
/// The random bytes and control bits of every row of a schedule. A retransmission has those of its first round.
/// </summary>
internal sealed class SentRows
{
    private readonly PuschSchedule schedule;
    private readonly Dictionary<long, PuschPayload[]> payloads = [];
    private readonly byte[] bytes;
    private readonly long[] sizes;
    private readonly ControlTable control;

    public SentRows(PuschSchedule schedule, long seed, PayloadWriter write, CancellationToken cancellation)
    {
        this.schedule = schedule;
        if ((double)schedule.Count * schedule.TransportBlockBytes > Array.MaxLength)
        {
            throw new InvalidInputException(
                $"The bytes of {schedule.Count:N0} rows do not fit in one array. Generate fewer slots.");
        }

        bytes = new byte[schedule.Count * schedule.TransportBlockBytes];
        sizes = new long[schedule.Count];
        control = new ControlTable(schedule.Extents, sizes.Length);

        var random = new BlockRandom();
        using var transmitter = new PuschScheduleTransmitter(schedule);
        for (long block = 0; block < schedule.Blocks; block++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (transmitter.NextBlock() is not [_, ..] rows)
                continue;
            random.Start(BlockRandom.Combine((ulong)seed, ~block));
            payloads[block] = [.. rows];
            foreach (PuschPayload payload in rows)
            {
                if (payload.IsNew)
                    write(random, payload.TransportBlock);
                random.FillBits(payload.ControlBits);
                Keep(payload);
            }
        }
    }

    public IReadOnlyList<PuschPayload> Of(long block) => payloads.GetValueOrDefault(block, []);

    public IEnumerable<NamedArray> Arrays(params (string Name, int Length)[] rowAxes) =>
    [
        new("transport_block", bytes, [.. rowAxes, ("byte", schedule.TransportBlockBytes)]),
        new("size_bits", sizes[..rowAxes[^1].Length], rowAxes[^1]),
        .. control.Arrays(rowAxes),
    ];

    private void Keep(PuschPayload payload)
    {
        int row = (int)payload.Row;
        payload.TransportBlock.CopyTo(bytes.AsSpan(row * schedule.TransportBlockBytes));
        sizes[row] = 8 * payload.TransportBlock.Length;
        control.Set(row, payload.Transmission.Grant, payload.ControlBits);
    }
}
