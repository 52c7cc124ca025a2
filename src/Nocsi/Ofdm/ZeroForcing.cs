using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Combines the antennas of a block into each user's symbols before any decision: <c>(H^H H)^-1 H^H X</c>.</summary>
internal sealed class ZeroForcing(int users)
{
    // Keeps the result finite when the users outnumber the antennas.
    private const double Ridge = 1e-9;

    private readonly UserMatrix gram = new(users), inverse = new(users);
    private readonly double[] ridge = new double[users];

    /// <summary>The factor by which the last <see cref="Combine"/> multiplied the noise variance of a user.</summary>
    public double NoiseGain(int user) => inverse[user, user].Real;

    /// <param name="samples"><c>[antenna, slot]</c>.</param>
    /// <param name="channel"><c>[user, antenna]</c>.</param>
    /// <param name="combined">Receives <c>[user, slot]</c>.</param>
    [MethodImpl(Jit.Hot)]
    public void Combine(ReadOnlySpan<Complex> samples, ReadOnlySpan<Complex> channel, Span<Complex> combined)
    {
        int antennas = channel.Length / users, slots = combined.Length / users;
        for (int row = 0; row < users; row++)
        {
            for (int column = 0; column < users; column++)
            {
                gram[row, column] =
                    ComplexRows.Dot(channel.Slice(row * antennas, antennas), channel.Slice(column * antennas, antennas));
            }

            ridge[row] = Ridge * gram[row, row].Real;
        }

        inverse.SetInverse(gram, ridge);
        combined.Clear();
        for (int link = 0; link < channel.Length; link++)
        {
            (int user, int antenna) = Math.DivRem(link, antennas);
            Complex weight = 0;
            for (int other = 0; other < users; other++)
                weight += inverse[user, other] * channel[other * antennas + antenna].Conjugate();
            ComplexRows.AddScaled(combined.Slice(user * slots, slots), weight, samples.Slice(antenna * slots, slots));
        }
    }
}
