using Nocsi.Nr;

namespace Nocsi;

/// <summary>What a row of a schedule sends, for the caller to fill. All starts as zeros.</summary>
public sealed class PuschPayload
{
    private readonly byte[] transportBlock;

    internal PuschPayload(ScheduledRow row)
    {
        Scheduled = row;
        transportBlock = row.Harq?.Bytes ?? new byte[row.Grant.Size / 8];
        row.Harq?.Bytes = transportBlock;
        ControlBits = new byte[row.Grant.ControlBits];
    }

    /// <summary>Its place in the schedule.</summary>
    public long Row => Scheduled.Row;

    /// <summary>The row as the schedule has it.</summary>
    public PuschTransmission Transmission => Scheduled.Transmission;

    /// <summary>False for a retransmission, whose <see cref="TransportBlock"/> is that of its first round.</summary>
    public bool IsNew => Scheduled.Round == 0;

    /// <summary>The first bit is the highest.</summary>
    public Span<byte> TransportBlock => transportBlock;

    /// <summary>The ACK bits, one in each byte.</summary>
    public Span<byte> Ack => ControlBits.AsSpan(Scheduled.Grant.BitsOf(ControlKind.Ack));

    /// <summary>The bits of CSI part 1.</summary>
    public Span<byte> Csi1 => ControlBits.AsSpan(Scheduled.Grant.BitsOf(ControlKind.Csi1));

    /// <summary>The bits of CSI part 2.</summary>
    public Span<byte> Csi2 => ControlBits.AsSpan(Scheduled.Grant.BitsOf(ControlKind.Csi2));

    internal ScheduledRow Scheduled { get; }

    internal byte[] ControlBits { get; }
}
