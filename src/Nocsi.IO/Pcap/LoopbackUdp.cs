namespace Nocsi.IO;

/// <summary>The bytes of an Ethernet frame with a UDP datagram from the loopback address to itself. Nothing is sent.</summary>
internal static class LoopbackUdp
{
    private const int Port = 9999, UdpHeader = 8, IpHeader = 20, EthernetAddresses = 12;
    private const byte Udp = 17, HopLimit = 64;

    /// <summary>IPv4, or for the largest transport blocks, which pass its 64 KiB, an IPv6 jumbogram (RFC 2675).</summary>
    public static byte[] Packet(byte[] payload) =>
        IpHeader + UdpHeader + payload.Length <= ushort.MaxValue ? OverIpv4(payload) : Jumbogram(payload);

    /// <summary>Two bytes in network order.</summary>
    public static byte[] Short(int value) => [(byte)(value >> 8), (byte)value];

    private static byte[] OverIpv4(byte[] payload)
    {
        const int Ipv4 = 0x0800, ChecksumPlace = 10;
        byte[] loopback = [127, 0, 0, 1];
        int length = UdpHeader + payload.Length;
        byte[] ip = [0x45, 0, .. Short(IpHeader + length), 0, 0, 0, 0, HopLimit, Udp, 0, 0, .. loopback, .. loopback];
        Checksum(ip).CopyTo(ip, ChecksumPlace);
        return [.. new byte[EthernetAddresses], .. Short(Ipv4), .. ip, .. Datagram(length, payload)];
    }

    private static byte[] Jumbogram(byte[] payload)
    {
        const int Ipv6 = 0x86dd, OptionsLength = 8, ChecksumPlace = 6;
        const byte HopByHop = 0, JumboOption = 0xc2;
        static byte[] Word(int value) => [.. Short(value >> 16), .. Short(value)];

        byte[] loopback = [.. new byte[15], 1];
        byte[] datagram = Datagram(length: 0, payload);

        // Unlike IPv4, IPv6 requires UDP's checksum, in which all ones stand for 0.
        byte[] sum = Checksum([.. loopback, .. loopback, .. Word(datagram.Length), .. Word(Udp), .. datagram]);
        (sum is [0, 0] ? Short(ushort.MaxValue) : sum).CopyTo(datagram, ChecksumPlace);
        return
        [
            .. new byte[EthernetAddresses], .. Short(Ipv6), 0x60, 0, 0, 0, 0, 0, HopByHop, HopLimit, .. loopback, .. loopback,
            Udp, 0, JumboOption, sizeof(int), .. Word(OptionsLength + datagram.Length), .. datagram,
        ];
    }

    private static byte[] Datagram(int length, byte[] payload) =>
        [.. Short(Port), .. Short(Port), .. Short(length), 0, 0, .. payload];

    /// <summary>RFC 1071.</summary>
    private static byte[] Checksum(byte[] bytes)
    {
        long sum = 0;
        for (int index = 0; index < bytes.Length; index++)
            sum += bytes[index] << (index % 2 == 0 ? 8 : 0);
        while (sum > ushort.MaxValue)
            sum = (sum & ushort.MaxValue) + (sum >> 16);
        return Short((int)~sum);
    }
}
