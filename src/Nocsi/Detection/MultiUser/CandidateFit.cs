using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// The least-squares fit of a candidate, kept up to date while its symbols change. Here the sequences are the columns of
/// <c>S</c>. It works from the normal equations, which is quick and good enough to nominate.
/// </summary>
internal sealed class CandidateFit<TVector>(UsersBlock<TVector> block)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly int users = block.Users, layers = block.Layers;
    private readonly int[] candidate = new int[block.Users * block.Layers];
    private readonly UserMatrix overlap = new(block.Users), power = new(block.Users), product = new(block.Users);
    private readonly UserMatrix inverse = new(block.Users), channelGram = new(block.Users);

    public ReadOnlySpan<int> Candidate => candidate;

    /// <summary><c>S</c>.</summary>
    public SplitMatrix Symbols { get; } = new(block.Layers, block.Users);

    /// <summary><c>G S</c>.</summary>
    public SplitMatrix Products { get; } = new(block.Layers, block.Users);

    /// <summary><c>(S^H S)^-1</c>.</summary>
    public ref readonly UserMatrix Inverse => ref inverse;

    /// <summary><c>H^T conj(H)</c>.</summary>
    public ref readonly UserMatrix ChannelGram => ref channelGram;

    public double Objective { get; private set; }

    [MethodImpl(Jit.Hot)]
    public void Load(ReadOnlySpan<int> points)
    {
        points.CopyTo(candidate);
        for (int user = 0; user < users; user++)
        {
            block.Spell(candidate, user, Symbols.Column(user));
            LinearAlgebra<TVector>.Multiply(block.Gram, Symbols.Column(user), Products.Column(user));
            UpdateMatrices(user, others: user + 1);
        }

        Solve();
    }

    /// <summary>Gives each user a new point in one layer.</summary>
    [MethodImpl(Jit.Hot)]
    public void Change(int layer, ReadOnlySpan<int> points)
    {
        for (int user = 0; user < users; user++)
        {
            if (points[user] == candidate[user * layers + layer])
                continue;
            Complex symbol = block.Constellation.Points[candidate[user * layers + layer] = points[user]];
            SplitVector products = Products.Column(user);
            LinearAlgebra<TVector>.AddScaled(products, symbol - Symbols[layer, user], block.Gram.Column(layer), products, layers);
            Symbols[layer, user] = symbol;
            UpdateMatrices(user, others: users);
        }

        Solve();
    }

    [MethodImpl(Jit.Hot)]
    private void UpdateMatrices(int user, int others)
    {
        for (int other = 0; other < others; other++)
        {
            overlap[other, user] = LinearAlgebra<TVector>.Dot(Symbols.Column(other), Symbols.Column(user), layers);
            power[other, user] = LinearAlgebra<TVector>.Dot(Symbols.Column(other), Products.Column(user), layers);
            (overlap[user, other], power[user, other]) = (overlap[other, user].Conjugate(), power[other, user].Conjugate());
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Solve()
    {
        inverse.SetInverse(overlap, []);
        product.SetProduct(inverse, power);
        channelGram.SetProduct(product, inverse);
        Objective = 0;
        for (int user = 0; user < users; user++)
            Objective += product[user, user].Real;
    }
}
