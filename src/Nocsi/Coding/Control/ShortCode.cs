using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>
/// Repetition for 1 bit, the simplex code for 2, and the Reed-Muller code for 3 to 11 (TS 38.212, 5.3.3 and 5.4.3). Each coded
/// bit is the parity of some of the message's, so one Hadamard transform gives the likelihood of every message.
/// </summary>
internal sealed class ShortCode(int bits, int bitsPerSymbol) : ControlCode
{
    // A message that is less likely than the best by this many nats adds nothing to the doubt.
    private const float Negligible = 25;

    public override Placeholder PlaceholderAt(int index) => (bits, index % bitsPerSymbol) switch
    {
        (1, 1) => Placeholder.Y,
        ( <= 2, >= 2) => Placeholder.X,
        _ => Placeholder.None,
    };

    public override void Encode(ReadOnlySpan<byte> message, Span<byte> coded)
    {
        int packed = 0;
        for (int bit = 0; bit < bits; bit++)
            packed |= message[bit] << bit;
        for (int index = 0; index < coded.Length; index++)
            coded[index] = (byte)(BitOperations.PopCount((uint)(packed & Taps(index))) & 1);
    }

    [MethodImpl(Jit.Hot)]
    public override double Decode(ReadOnlySpan<float> llr, Span<byte> message, PolarListDecoder polar)
    {
        Span<float> likelihoods = stackalloc float[1 << bits];
        likelihoods.Clear();
        for (int index = 0; index < llr.Length; index++)
            likelihoods[Taps(index)] -= llr[index] / 2;
        Hadamard.Transform(likelihoods);

        int best = 0;
        for (int candidate = 1; candidate < likelihoods.Length; candidate++)
            best = likelihoods[candidate] > likelihoods[best] ? candidate : best;
        for (int bit = 0; bit < bits; bit++)
            message[bit] = (byte)((best >> bit) & 1);

        double doubt = 0;
        for (int candidate = 0; candidate < likelihoods.Length; candidate++)
        {
            if (candidate != best && likelihoods[best] - likelihoods[candidate] is < Negligible and var gap)
                doubt += MathF.Exp(-gap);
        }

        return doubt;
    }

    /// <summary>The bits of the message whose parity a coded bit is.</summary>
    private int Taps(int index)
    {
        if (bits > 2)
            return ControlTables.ReedMuller[index % 32] & ((1 << bits) - 1);

        // The simplex code sends c0, c1 and their sum in turn, in the first two bits of each symbol.
        (int symbol, int bit) = Math.DivRem(index, bitsPerSymbol);
        return bit >= 2 ? 0 : bits == 1 ? 1 : (symbol * Math.Min(2, bitsPerSymbol) + bit) % 3 + 1;
    }
}
