using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>How one user's slot on some subcarriers differs from a guess at its phase and its delay.</summary>
/// <param name="Sum">Its angle is the rest of the phase, and its size is one over that angle's variance.</param>
/// <param name="Information">What the slot would add to the Fisher information of the phase if the guess were right.</param>
/// <param name="Delay">The rest of the delay, in samples, from the slope of the phase across the band.</param>
/// <param name="DelayWeight">One over its variance.</param>
internal readonly record struct SlotMatch(Complex Sum, double Information, double Delay, double DelayWeight)
{
    [MethodImpl(Jit.Hot)]
    public static SlotMatch Of(Subcarrier[] subcarriers, int user, int slot, double phase, double delay)
    {
        (Complex sum, Complex moment, double information) = (0, 0, 0);
        (double weight, double weightedFrequency, double weightedSquare) = (0, 0, 0);
        foreach (Subcarrier subcarrier in subcarriers)
        {
            double frequency = subcarrier.Frequency;
            Complex match = 2 * subcarrier.Compare(user, slot, Vectors.Turn(phase - frequency * delay));
            double size = Math.Sqrt(match.Energy());
            (sum, moment) = (sum + match, moment + frequency * match);
            information += match.Imaginary * match.Imaginary;
            (weight, weightedFrequency) = (weight + size, weightedFrequency + size * frequency);
            weightedSquare += size * frequency * frequency;
        }

        // The slope is taken about the common phase, which makes it independent of that.
        double spread = weight > 0 ? weightedSquare - weightedFrequency * weightedFrequency / weight : 0;
        return spread > 1e-9 * weightedSquare && sum != Complex.Zero
            ? new SlotMatch(sum, information, -(moment * sum.Conjugate()).Imaginary / sum.Magnitude / spread, spread)
            : new SlotMatch(sum, information, 0, 0);
    }
}
