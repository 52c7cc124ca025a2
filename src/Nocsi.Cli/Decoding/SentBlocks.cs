using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Compares decoded transport blocks with those that were sent.</summary>
internal sealed class SentBlocks(ArrayReader reader, int grants) : IDisposable
{
    private const string UsualName = "transport_block";

    private readonly Complex32[] slot = new Complex32[reader.ItemLength];

    public long Compared { get; private set; }

    /// <summary>The transport blocks that failed their CRC, or differ from those sent.</summary>
    public long Lost { get; private set; }

    /// <summary>Those that differ although their CRC passed.</summary>
    public long Undetected { get; private set; }

    /// <summary>Null when the blocks sent are unknown. An unasked-for array that does not fit is no reason to stop.</summary>
    public static SentBlocks? Open(PuschCapture capture, ArrayFile? asked, Terminal terminal)
    {
        if ((asked?.Choose(UsualName) ?? capture.File?.Find(UsualName)) is not { } array)
            return null;
        try
        {
            int grants = capture.Configuration?.Grants.Count ?? 1;
            int bytes = capture.Configuration?.TransportBlockBytes ?? capture.Schedule!.TransportBlockBytes;
            ArrayReader reader = array.Open(
                new WantedAxis(AxisOrder.Block, capture.Items, Optional: capture.Items == 1),
                new WantedAxis("grant", grants, Optional: grants == 1), new WantedAxis("byte"));
            if (reader.ItemLength / grants != bytes)
            {
                throw new InvalidInputException($"{array.Subject} has {reader.ItemLength / grants} values for each grant, but " +
                    $"the largest transport block has {bytes} bytes. Give bytes, not bits.");
            }

            terminal.Say($"Comparing with {array} as {reader.Order}.");
            return new SentBlocks(reader, grants);
        }
        catch (InvalidInputException error) when (asked is null)
        {
            terminal.Say($"No comparison with the blocks sent: {error.Advice.InFlags()}");
            return null;
        }
    }

    public void Compare(PuschResult batch)
    {
        for (int row = 0; row < batch.Rows; row++)
        {
            // The length of a waveform or a pipe shows only at its end, so the bytes sent may run out.
            if (row % grants == 0 && reader.Read(slot) == 0)
                return;
            bool passed = batch.CrcOk[row], same = IsSent(batch.TransportBlock(row), row % grants);
            Compared++;
            Lost += passed && same ? 0 : 1;
            Undetected += passed && !same ? 1 : 0;
        }
    }

    public void Dispose() => reader.Dispose();

    private bool IsSent(ReadOnlySpan<byte> decoded, int grant)
    {
        ReadOnlySpan<Complex32> sent = slot.AsSpan(grant * (slot.Length / grants));
        for (int at = 0; at < decoded.Length; at++)
        {
            if ((byte)(int)sent[at].Real != decoded[at])
                return false;
        }

        return true;
    }
}
