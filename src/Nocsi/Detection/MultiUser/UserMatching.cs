using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// The data slots fit equally well when a user's data is turned, or given to another user. Only the pilots tell: this finds, for
/// each user's pilots, the fitted channel that they arrived on, and its phase.
/// </summary>
internal sealed class UserMatching<TVector>(UsersBlock<TVector> block, CandidateFit<TVector> fit)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly int users = block.Users, layers = block.Layers;
    private readonly UserMatrix matrix = new(block.Users), inverse = new(block.Users), product = new(block.Users);
    private readonly UserMatrix mixing = new(block.Users);

    /// <summary>
    /// Writes the candidate with its data turned and dealt out as the pilots suggest. Returns whether that differs.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool TryPropose(Span<int> proposal)
    {
        FindMixing();
        bool differs = false;
        for (uint served = 0, taken = 0; BitOperations.PopCount(served) < users;)
        {
            (int user, int source) = Strongest(served, taken);
            (served, taken) = (served | 1u << user, taken | 1u << source);

            // The user's channel is the source's times the mixing factor, so its data is the source's over that factor.
            (Complex Factor, int[] Indices)[] turns = block.Constellation.Geometry.Turns;
            Complex factor = mixing[user, source];
            int best = 0;
            for (int turn = 1; turn < turns.Length; turn++)
                best = (turns[turn].Factor * factor).Real > (turns[best].Factor * factor).Real ? turn : best;
            differs |= best != 0 || source != user;
            for (int layer = 0; layer < block.DataLayers; layer++)
                proposal[user * layers + layer] = turns[best].Indices[fit.Candidate[source * layers + layer]];
        }

        return differs;
    }

    /// <summary>
    /// Writes the pilots' channel estimate as a mix of the fitted channels: <c>(P^H P)^-1 P^H G S A^-1 (H^T conj(H))^-1</c>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void FindMixing()
    {
        for (int user = 0; user < users; user++)
        {
            for (int other = 0; other < users; other++)
            {
                matrix[user, other] = LinearAlgebra<TVector>.Dot(block.Pilots(user), block.Pilots(other), layers);
                mixing[user, other] = LinearAlgebra<TVector>.Dot(block.Pilots(user), fit.Products.Column(other), layers);
            }
        }

        inverse.SetInverse(matrix, []);
        product.SetProduct(inverse, mixing);
        matrix.SetProduct(product, fit.Inverse);
        inverse.SetInverse(fit.ChannelGram, []);
        mixing.SetProduct(matrix, inverse);
    }

    /// <summary>Of the users and channels that are still free, the pair that shares the most power.</summary>
    private (int User, int Source) Strongest(uint served, uint taken)
    {
        (double most, int bestUser, int bestSource) = (0, -1, -1);
        for (int user = 0; user < users; user++)
        {
            for (int source = 0; source < users && (served >> user & 1) == 0; source++)
            {
                double power = mixing[user, source].Energy() * fit.ChannelGram[source, source].Real;
                if ((taken >> source & 1) == 0 && (bestUser < 0 || power > most))
                    (most, bestUser, bestSource) = (power, user, source);
            }
        }

        return (bestUser, bestSource);
    }
}
