using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>
/// A decided block as one user sees it: the forms <c>x^H G x</c> and <c>|x|^2</c>, without a Gram matrix being made.
/// With several users, the directions of the others' channels are damped, since their decisions may be wrong together with this
/// user's, and their sequences are projected out, since their channels would adapt to any change.
/// </summary>
internal sealed unsafe class UserView<TVector>(Constellation constellation, int slots, int users)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Noise-free blocks are given this share of their mean power as noise, which keeps every score finite.
    private const double LeastNoise = 1e-12;

    // A sequence that the others explain but for this share of its energy has nothing left to project out.
    private const double LeastRemainder = 1e-12;

    // The variance granted to another user's decision errors, over the least squared distance between points.
    // Less is overconfident on small arrays, and more throws information away when the users outnumber the antennas.
    private const double ErrorShare = 0.25;

    private readonly SequenceFit<TVector> decisionFit = new(constellation, slots, users);
    private readonly SequenceFit<TVector> pilotFit = new(constellation, slots, users);
    private readonly AlignedArray<Complex> squares = new(slots);
    private readonly SplitMatrix scratch = new(slots, 4);

    /// <summary><c>x^H G x</c>, in the units of the scaled block.</summary>
    public SlotForm<TVector> Match { get; } = new(slots, users);

    /// <summary><c>|x|^2</c>.</summary>
    public SlotForm<TVector> Energy { get; } = new(slots, users);

    /// <summary>In the units of the scaled block.</summary>
    public double NoiseVariance { get; private set; }

    /// <summary>The antennas that are left to this user.</summary>
    public int Antennas { get; private set; }

    /// <summary>Reads a decided block. Returns false when it is all zero.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Load(Batch batch, int number, double? noiseVariance)
    {
        // The detector's figures are good enough to choose the scale.
        double roughEnergy = batch.Result.Objective[number] + batch.Result.NoiseVariance[number] * batch.TrueAntennas * slots;
        var block = ScaledBlock.Of(batch, number, roughEnergy);
        SampleRows<TVector>.SumSquares(block.Samples, block.Scale, squares.Start);
        double energy = 0;
        for (int slot = 0; slot < slots; slot++)
            energy += squares[slot].Real + squares[slot].Imaginary;
        if (energy == 0)
            return false;

        block = block with { Energy = energy };
        pilotFit.Reset(block, batch.Pilots.ForBlock(number));
        pilotFit.Update();
        decisionFit.Reset(block, batch.Result.SymbolRows[number]);
        decisionFit.Update();

        double unexplained = block.Energy - decisionFit.SolveLeastSquares(), antennas = batch.TrueAntennas;
        double variance = noiseVariance is { } given
            ? block.ScaledNoise(given)
            : unexplained / (antennas * Math.Max(slots - users, 1));
        NoiseVariance = Math.Max(variance, LeastNoise * block.Energy / (antennas * slots));
        Antennas = Math.Max(batch.TrueAntennas - (users - 1), 1);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    public void Select(int user)
    {
        for (int slot = 0; slot < slots; slot++)
            (Match.Diagonal[slot], Energy.Diagonal[slot]) = (squares[slot].Real + squares[slot].Imaginary, 1);
        for (int column = 0; column <= users; column++)
        {
            Split(column < users ? decisionFit.Symbols(column) : pilotFit.Symbols(user), Energy.Product(column));
            Split(column < users ? decisionFit.Matched(column) : pilotFit.Matched(user), Match.Product(column));
        }

        SplitVector decided = Energy.Product(user), pilots = Energy.Product(users);
        if (users > 1)
        {
            decided.CopyTo(scratch.Column(2));
            pilots.CopyTo(scratch.Column(3));
            (decided, pilots) = (scratch.Column(2), scratch.Column(3));
            RemoveOthers(user);
        }

        Match.Centre(user, decided, pilots);
        Energy.Centre(user, decided, pilots);
    }

    [MethodImpl(Jit.Inline)]
    private void Split(Complex* values, SplitVector parts)
    {
        for (int slot = 0; slot < slots; slot++)
            parts[slot] = values[slot];
    }

    private void RemoveOthers(int user)
    {
        for (int other = 0; other < users; other++)
        {
            if (other != user)
                DampChannel(other);
        }

        for (int other = 0; other < users; other++)
        {
            if (other != user)
                ProjectOut(other);
        }
    }

    /// <summary>
    /// Whitens the errors of another user's decisions, taken as Gaussian. Its channel is <c>X conj(w)</c> for a mix <c>w</c> of
    /// the sequences, so <c>G</c> loses <c>G w (G w)^H / (w^H G w + v / error variance)</c>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void DampChannel(int other)
    {
        SplitVector mix = scratch.Column(0), pull = scratch.Column(1);
        mix.Clear();
        pull.Clear();
        for (int user = 0; user < users; user++)
        {
            Add(decisionFit.Inverse[other, user], Energy.Product(user), mix);
            Add(decisionFit.Inverse[other, user], Match.Product(user), pull);
        }

        double errorVariance = constellation.Geometry.MinDistanceSquared * ErrorShare;
        double weight = 1 / (Math.Max(Dot(mix, pull).Real, 0) + NoiseVariance / errorVariance);
        for (int column = 0; column <= users; column++)
            Add(-weight * Dot(pull, Energy.Product(column)), pull, Match.Product(column));
        for (int slot = 0; slot < slots; slot++)
            Match.Diagonal[slot] -= weight * pull[slot].Energy();
    }

    /// <summary>
    /// Replaces both forms <c>A</c> by <c>P A P</c>, where <c>P</c> removes what is left of another user's sequence.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void ProjectOut(int other)
    {
        double remainder = Dot(Energy.Product(other), Energy.Product(other)).Real;
        if (remainder <= LeastRemainder * decisionFit.Overlap[other, other].Real)
            return;
        SplitVector unit = scratch.Column(0), pull = scratch.Column(1);
        LinearAlgebra<TVector>.Scale(1 / Math.Sqrt(remainder), Energy.Product(other), unit, slots);
        LinearAlgebra<TVector>.Scale(1 / Math.Sqrt(remainder), Match.Product(other), pull, slots);

        for (int column = 0; column <= users; column++)
        {
            Complex share = Dot(unit, Energy.Product(column));
            Add(-share, unit, Energy.Product(column));
            Add(-share, pull, Match.Product(column));
            Add(-Dot(unit, Match.Product(column)), unit, Match.Product(column));
        }

        double power = Dot(unit, pull).Real;
        for (int slot = 0; slot < slots; slot++)
        {
            Match.Diagonal[slot] += power * unit[slot].Energy() - 2 * unit[slot].Dot(pull[slot]);
            Energy.Diagonal[slot] -= unit[slot].Energy();
        }
    }

    private Complex Dot(SplitVector left, SplitVector right) => LinearAlgebra<TVector>.Dot(left, right, slots);

    private void Add(Complex factor, SplitVector vector, SplitVector sum) =>
        LinearAlgebra<TVector>.AddScaled(sum, factor, vector, sum, slots);
}
