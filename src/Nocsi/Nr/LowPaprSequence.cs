namespace Nocsi.Nr;

/// <summary>The base sequence <c>r(u, 0)</c> of TS 38.211, 5.2.2, which is the DM-RS under transform precoding.</summary>
internal readonly struct LowPaprSequence
{
    public const int Groups = 30;

    private readonly long packedPhases;
    private readonly int prime, root, shift;

    /// <param name="group"><c>u</c>.</param>
    /// <param name="length"><c>M_ZC</c>, a multiple of 6.</param>
    public LowPaprSequence(int group, int length)
    {
        if (length < 30)
        {
            packedPhases = Phases[(length / 6 - 1) * Groups + group];
            return;
        }

        // The sequence of length 30 is the Zadoff-Chu sequence of length 31, without its first element.
        shift = length == 30 ? 1 : 0;
        prime = length == 30 ? 31 : PrimeBelow(length);
        root = (2 * prime * (group + 1) + 31) / 62;
    }

    // Tables 5.2.2.2-1 to -4, for the lengths 6, 12, 18 and 24. Two bits hold (phi(n) + 3) / 2, the lowest those of n = 0.
    private static ReadOnlySpan<long> Phases =>
    [
        0x1F4, 0x35C, 0x2C0, 0x1EA, 0xD2A, 0x018, 0x038, 0x624, 0x084, 0x320, 0x0B8, 0x284, 0xC7A, 0xDFA, 0x72A, 0x36A, 0x754,
        0x190, 0x480, 0x128, 0x28C, 0x408, 0xECA, 0x20A, 0xF7A, 0xF8A, 0x75A, 0x5DA, 0x4DA, 0x58A,
        0x2A4C08, 0xFE5E2C, 0x339CBC, 0x18CFD0, 0x866B94, 0xE740B0, 0x2A4576, 0x264071, 0xBEC4B4, 0x1EC414, 0x2F53CC, 0x25F144,
        0xF18434, 0x114F58, 0xD9BF8E, 0x2D4178, 0x87D255, 0x217E69, 0x33C5F8, 0x21FD30, 0x1B93BB, 0xCEA8EC, 0x3841FC, 0x13F4C7,
        0xF1FE24, 0x998F6C, 0x616639, 0x2C93F0, 0x8E56B6, 0x3970CC,
        0x56A534B1D, 0xCDB104E73, 0x476AA4D6C, 0x91C2F8BF0, 0xB6520245A, 0x73DA167A3, 0x01F8A4B9C, 0xD09A73BCA, 0xE9012C208,
        0x33BF090B7, 0xC3783AC80, 0x742D517F0, 0xEDF511A04, 0x874BCE00A, 0xAE350A11C, 0xE4C107C8B, 0x1C6FD3844, 0xBD5191DF4,
        0x5A8102D48, 0xF4219D13F, 0x15CD13A28, 0xFE4421F12, 0xBB7FD2960, 0xFAD27C087, 0xC2A104497, 0x5302B7F20, 0x574F17214,
        0xD531878F0, 0x8D3CFA021, 0x7793D956C,
        0x03F139127B71, 0x0F8FCD4822B1, 0x0D4BA1478581, 0x04D013A6F472, 0x061B85EE5D0D, 0x00846E172824, 0x0A54011889EC,
        0x3C515C473678, 0x0026791B15C8, 0x08E1C326291A, 0x3B1BA14BB340, 0x3890BEAF56DC, 0x0C3D7345B873, 0x05390CE2BDDC,
        0x3014C7D8ED48, 0x05AD2D9D4214, 0x1588D6964F60, 0x0A415530A277, 0x0A2820022088, 0x1C944D9256F0, 0x096F32346150,
        0x009572C7A367, 0x3F9E0046C8C8, 0x1B01667EA524, 0x06B4CD35D51C, 0x199FE9A12418, 0x0440AE1D5F5D, 0x06DD37AB4F43,
        0x001B1E42E888, 0x032B711D1793,
    ];

    public Complex32 At(int n, float amplitude)
    {
        long m = prime == 0 ? 0 : (n + shift) % prime;
        double halfTurns = prime == 0
            ? (2 * ((packedPhases >> (2 * n)) & 3) - 3) / 4.0
            : -(double)(root * m * (m + 1) % (2 * prime)) / prime;
        (double sin, double cos) = double.SinCosPi(halfTurns);
        return new Complex32(amplitude * (float)cos, amplitude * (float)sin);
    }

    private static int PrimeBelow(int limit)
    {
        int candidate = limit - 1;
        for (int divisor = 2; divisor * divisor <= candidate; divisor++)
        {
            if (candidate % divisor != 0)
                continue;
            candidate--;
            divisor = 1;
        }

        return candidate;
    }
}
