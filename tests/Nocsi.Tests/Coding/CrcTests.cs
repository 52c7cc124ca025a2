using Nocsi.Coding;

namespace Nocsi.Tests.Coding;

public class CrcTests
{
    // The catalogued check values of "123456789" for CRC-24/LTE-A, CRC-24/LTE-B and CRC-16/XMODEM.
    [Theory]
    [InlineData(0, "CDE703")]
    [InlineData(1, "23EF52")]
    [InlineData(2, "31C3")]
    public void A_check_has_its_known_value_and_notices_any_one_bit(int kind, string expected)
    {
        Crc crc = new[] { Crc.LongTransportBlock, Crc.CodeBlock, Crc.ShortTransportBlock }[kind];
        byte[] block = [.. "123456789"u8, .. new byte[crc.Bytes]];

        crc.Attach(block);

        Assert.Equal(expected, Convert.ToHexString(block, 9, crc.Bytes));
        Assert.True(crc.Holds(block));
        for (int bit = 0; bit < 8 * block.Length; bit++)
            Assert.False(crc.Holds([.. block.Select((value, at) => (byte)(at == bit / 8 ? value ^ (1 << bit % 8) : value))]));
    }
}
