using System.Runtime.InteropServices;
using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>
/// Writes transport blocks as a pcap file, in the framing of MAC-NR over UDP that Wireshark's <c>packet-mac-nr.h</c> defines.
/// The file appears on <see cref="Commit"/>.
/// </summary>
public sealed class PcapWriter : IDisposable
{
    private readonly AtomicFile file;
    private readonly long slotsPerFrame;

    /// <summary>Starts the file.</summary>
    /// <param name="path">Its name.</param>
    /// <param name="subcarrierSpacing">In kHz. It gives the time of a block that no log dates.</param>
    /// <exception cref="InvalidInputException">The spacing is wrong, or the file cannot be written there.</exception>
    public PcapWriter(string path, int subcarrierSpacing)
    {
        const uint Magic = 0xa1b2c3d4, Version2Dot4 = 0x0004_0002, LongestPacket = 1 << 18, Ethernet = 1;
        ArgumentNullException.ThrowIfNull(path);
        if (GrantRules.Spacing(subcarrierSpacing) is { } fault)
            throw fault.Error("The capture");
        slotsPerFrame = PuschConfiguration.SlotsPerFrame(subcarrierSpacing);
        file = new AtomicFile(path);
        WriteWords(Magic, Version2Dot4, 0, 0, LongestPacket, Ethernet);
    }

    /// <summary>The number of blocks that were written.</summary>
    public long Packets { get; private set; }

    /// <summary>Adds a block as one packet.</summary>
    /// <param name="transmission">The round in which it passed its CRC.</param>
    /// <param name="transportBlock">Its bytes, which are one MAC PDU.</param>
    /// <param name="logged">Its frame and time. Without them the frame is 0, and the time that of its block in the input.</param>
    public void Write(PuschTransmission transmission, ReadOnlySpan<byte> transportBlock, LoggedPusch? logged = null)
    {
        const long MicrosecondsPerFrame = 10_000, MicrosecondsPerSecond = 1_000_000;
        ArgumentNullException.ThrowIfNull(transmission);
        long microseconds = logged?.Time is { } time && time > DateTime.UnixEpoch
            ? (time - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond
            : transmission.Block * MicrosecondsPerFrame / slotsPerFrame;
        byte[] packet = LoopbackUdp.Packet([.. Context(transmission, logged?.Frame ?? 0), .. transportBlock]);
        (long seconds, long fraction) = Math.DivRem(microseconds, MicrosecondsPerSecond);
        WriteWords((uint)seconds, (uint)fraction, (uint)packet.Length, (uint)packet.Length);
        file.Stream.Write(packet);
        Packets++;
    }

    /// <summary>Completes the file.</summary>
    public void Commit() => file.Commit();

    /// <summary>Leaves no trace of a file that was not completed.</summary>
    public void Dispose() => file.Dispose();

    /// <summary>What comes before the PDU. Wireshark reassembles RLC by the user's number, for which the RNTI serves.</summary>
    private static byte[] Context(PuschTransmission transmission, int frame)
    {
        const byte Tdd = 2, Uplink = 0, CRnti = 3;
        const byte PayloadTag = 1, RntiTag = 2, UserTag = 3, HarqTag = 6, FrameAndSlotTag = 7;
        byte[] rnti = LoopbackUdp.Short(transmission.Grant.Rnti);
        byte[] harq = transmission.Grant.HarqProcess is { } process ? [HarqTag, (byte)process] : [];
        return
        [
            .. "mac-nr"u8, Tdd, Uplink, CRnti, RntiTag, .. rnti, UserTag, .. rnti, .. harq,
            FrameAndSlotTag, .. LoopbackUdp.Short(frame), .. LoopbackUdp.Short(transmission.Slot), PayloadTag,
        ];
    }

    private void WriteWords(params ReadOnlySpan<uint> words) => file.Stream.Write(MemoryMarshal.AsBytes(words));
}
