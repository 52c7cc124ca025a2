using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// Threefry-2x32 with 20 rounds (Salmon et al., 2011), one counter per lane. Its bits depend on the key and the counter alone.
/// </summary>
internal readonly struct Threefry(ulong key)
{
    private const uint KeyParity = 0x1BD11BDA;

    private readonly Vector<uint> low = new((uint)key), high = new((uint)(key >> 32));
    private readonly Vector<uint> parity = new((uint)key ^ (uint)(key >> 32) ^ KeyParity);

    /// <summary>Replaces the two halves of each counter by random bits.</summary>
    [MethodImpl(Jit.Inline)]
    public void Scramble(ref Vector<uint> first, ref Vector<uint> second)
    {
        Vector<uint> x = first + low, y = second + high;
        FourRounds(ref x, ref y, 13, 15, 26, 6, high, parity + new Vector<uint>(1));
        FourRounds(ref x, ref y, 17, 29, 16, 24, parity, low + new Vector<uint>(2));
        FourRounds(ref x, ref y, 13, 15, 26, 6, low, high + new Vector<uint>(3));
        FourRounds(ref x, ref y, 17, 29, 16, 24, high, parity + new Vector<uint>(4));
        FourRounds(ref x, ref y, 13, 15, 26, 6, parity, low + new Vector<uint>(5));
        (first, second) = (x, y);
    }

    [MethodImpl(Jit.Inline)]
    private static void FourRounds(
        ref Vector<uint> x, ref Vector<uint> y, int a, int b, int c, int d, Vector<uint> keyX, Vector<uint> keyY)
    {
        y = (x += y) ^ (y << a | y >>> (32 - a));
        y = (x += y) ^ (y << b | y >>> (32 - b));
        y = (x += y) ^ (y << c | y >>> (32 - c));
        y = (x += y) ^ (y << d | y >>> (32 - d));
        x += keyX;
        y += keyY;
    }
}
