namespace Nocsi.Nr;

/// <summary>The size of a transport block, by TS 38.214, 6.1.4.2.</summary>
internal static class TransportBlockSize
{
    private const int MaxElementsPerPrb = 156;

    private static ReadOnlySpan<short> SmallSizes =>
    [
        24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120, 128, 136, 144, 152, 160, 168, 176, 184, 192, 208, 224, 240, 256,
        272, 288, 304, 320, 336, 352, 368, 384, 408, 432, 456, 480, 504, 528, 552, 576, 608, 640, 672, 704, 736, 768, 808, 848,
        888, 928, 984, 1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352, 1416, 1480, 1544, 1608, 1672, 1736, 1800,
        1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536, 2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496,
        3624, 3752, 3824,
    ];

    public static int Bits(int elementsPerPrb, int prbs, int layers, Mcs mcs)
    {
        double wanted = Math.Min(MaxElementsPerPrb, elementsPerPrb) * prbs * layers * mcs.BitsPerSymbol * mcs.Rate;
        return wanted <= SmallSizes[^1] ? Small(wanted) : Large(wanted, mcs.Rate);
    }

    private static int Small(double wanted)
    {
        int step = 1 << Math.Max(3, Math.ILogB(wanted) - 6);
        int found = SmallSizes.BinarySearch((short)((int)(wanted / step) * step));
        return SmallSizes[found < 0 ? ~found : found];
    }

    // With its CRC, a large block splits into code blocks of whole bytes.
    private static int Large(double wanted, double rate)
    {
        int step = 1 << (Math.ILogB(wanted - 24) - 5);
        int rounded = Math.Max(3840, step * (int)Math.Round((wanted - 24) / step, MidpointRounding.AwayFromZero));
        int codeBlocks = rate <= 0.25 ? Ceiling(rounded + 24, 3816) : rounded > 8424 ? Ceiling(rounded + 24, 8424) : 1;
        return 8 * codeBlocks * Ceiling(rounded + 24, 8 * codeBlocks) - 24;
    }

    private static int Ceiling(int dividend, int divisor) => (dividend + divisor - 1) / divisor;
}
