using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Writes <c>G = H + sum of Spike v v^H</c> over one or two directions v, with no eigenvalue of H above <see cref="Floor"/>.
/// All that makes the objective hard to maximise is then in the numbers <c>v^H x</c>.
/// </summary>
internal sealed unsafe class SplitGram<TVector>(int layers)
    where TVector : unmanaged, ISimd<TVector, double>
{
    public const int MaxDirections = 2;

    // The last column stays zero.
    private readonly SplitMatrix directions = new(layers, MaxDirections + 1);
    private readonly Peak[] peaks = new Peak[MaxDirections];
    private readonly double[] spikes = new double[MaxDirections];

    public BlockGram<TVector> Gram { get; private set; } = null!;

    public int Directions { get; private set; }

    /// <summary>A little above the largest eigenvalue that has not been split off.</summary>
    public double Floor { get; private set; }

    public ReadOnlySpan<Peak> Peaks => peaks.AsSpan(0, Directions);

    /// <summary>A vector of unit length.</summary>
    [MethodImpl(Jit.Inline)]
    public SplitVector Direction(int direction) => directions.Column(direction);

    [MethodImpl(Jit.Inline)]
    public double Spike(int direction) => spikes[direction];

    /// <summary><c>v^H x</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public Complex Overlap(int direction, SplitVector x) => LinearAlgebra<TVector>.Dot(Direction(direction), x, layers);

    /// <summary>What a move adds to <c>v^H x</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public Complex Shift(int direction, in Move move) => Direction(direction)[move.Layer].Conjugate() * move.Step;

    /// <summary>The most that a cell's size takes off its bounds.</summary>
    [MethodImpl(Jit.Inline)]
    public double Slack(in Cell cell) => spikes[0] * cell.First.Reach + spikes[1] * cell.Second.Reach;

    [MethodImpl(Jit.Hot)]
    public void SplitOne(BlockGram<TVector> gram)
    {
        Lanczos<TVector> spectrum = gram.Spectrum;
        (Gram, Directions, spikes[1]) = (gram, 1, 0);
        peaks[0] = Lowered(spectrum.Top, spectrum.Largest, spectrum.Second);
        spikes[0] = peaks[0].Share * gram.TopSpike;
        gram.Top.CopyTo(Direction(0));
        Floor = gram.Ceiling.Confirm(Peaks, spectrum.Second, spectrum.Residual);
    }

    /// <summary>Splits off a second direction too, if that leaves at most this share of the floor.</summary>
    public bool TrySplitTwo(double share)
    {
        if (Gram.Ceiling.FindSecond(peaks[0]) is not var (second, third, doubt) || !(third < share * Floor))
            return false;

        Directions = 2;
        peaks[1] = second;
        for (int direction = 0; direction < Directions; direction++)
        {
            peaks[direction] = Lowered(peaks[direction].Eigenvector, peaks[direction].Eigenvalue, third);
            spikes[direction] = Gram.Lift(peaks[direction], Direction(direction));
        }

        Floor = Gram.Ceiling.Confirm(Peaks, third, doubt + Gram.Spectrum.Residual);
        return true;
    }

    /// <summary>Turns the first direction so that this sequence lies in the middle of the first quadrant.</summary>
    [MethodImpl(Jit.Hot)]
    public void TurnTowards(SplitVector x)
    {
        Complex overlap = Overlap(0, x);
        if (!double.IsNormal(overlap.Energy()))
            return;
        Complex turn = overlap * new Complex(1, -1) * Math.Sqrt(0.5 / overlap.Energy());
        SplitVector v = Direction(0), zero = directions.Column(MaxDirections);
        LinearAlgebra<TVector>.AddScaled(zero, turn, v, v, layers);
    }

    /// <summary><c>output = H x</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void MultiplyRest(SplitVector x, SplitVector output)
    {
        SplitVector product = Gram.Multiply(x);
        for (int direction = 0; direction < Directions; direction++, product = output)
        {
            Complex factor = Overlap(direction, x).Times(-spikes[direction]);
            LinearAlgebra<TVector>.AddScaled(product, factor, Direction(direction), output, layers);
        }
    }

    /// <summary><c>output = start + sum of Spike centre v</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public void AddDrive(SplitVector start, in Cell cell, SplitVector output)
    {
        LinearAlgebra<TVector>.AddScaled(start, cell.First.Centre.Times(spikes[0]), Direction(0), output, layers);
        if (Directions > 1)
            LinearAlgebra<TVector>.AddScaled(output, cell.Second.Centre.Times(spikes[1]), Direction(1), output, layers);
    }

    [MethodImpl(Jit.Inline)]
    private static Peak Lowered(SplitVector eigenvector, double eigenvalue, double level) =>
        new(eigenvector, eigenvalue, Share: level < eigenvalue ? 1 - level / eigenvalue : 0);
}
