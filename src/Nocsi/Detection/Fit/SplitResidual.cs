using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Fit;

/// <summary>
/// One block's residual, split in two. Along the channels it holds the errors of the symbols, which wrong decisions only make
/// smaller. Beside them it holds noise alone, whatever was decided.
/// </summary>
internal sealed class SplitResidual
{
    private readonly Residual residual;
    private readonly int antennas, slots;
    private readonly Complex[] basis, along;

    /// <summary>Leaves only the part beside the channels in the block's residual.</summary>
    public SplitResidual(Residual residual, BlockSet blocks, int block)
    {
        (this.residual, Block, antennas, slots) = (residual, block, blocks.Antennas, blocks.Slots);
        (basis, along) = (residual.Channels(block).ToArray(), new Complex[blocks.Users * slots]);
        Signal = ComplexRows.Energy(basis);
        Rank = Math.Min(ComplexRows.Orthonormalise(basis, antennas), antennas);
        Neighbours = new Complex[slots];
        ComplexRows.AddColumnProducts(Values, shift: 1, Neighbours);
        for (int user = 0; user < blocks.Users; user++)
        {
            ComplexRows.Combine(Direction(user), Values, Along(user));
            ComplexRows.AddOuter(Values, -1, Direction(user), Along(user));
        }

        (AlongEnergy, BesideEnergy) = (ColumnEnergies(along), ColumnEnergies(Values));
        (AlongTotal, BesideTotal) = (AlongEnergy.Sum(), BesideEnergy.Sum());
    }

    public int Block { get; }

    /// <summary>The energy that the symbols explain.</summary>
    public double Signal { get; }

    /// <summary>The dimensions that the channels span.</summary>
    public int Rank { get; }

    public int FreeSlots => residual.FreeSlots(Block);

    /// <summary><c>[slot]</c>: the whole residual's product with that of the next slot.</summary>
    public Complex[] Neighbours { get; }

    /// <summary><c>[slot]</c>.</summary>
    public double[] AlongEnergy { get; }

    /// <summary><c>[slot]</c>.</summary>
    public double[] BesideEnergy { get; }

    public double AlongTotal { get; }

    public double BesideTotal { get; }

    /// <summary>The variance that every sample is taken to have at least.</summary>
    public double Floor => Trial.NoiseFloor * Signal / (antennas * slots);

    /// <summary>The mean energy of a sample. Dividing by it gives each block the same say, however loud it is.</summary>
    public double Level => (AlongTotal + BesideTotal) / (antennas * FreeSlots) + Floor;

    public Span<Complex> Values => residual[Block];

    /// <summary>The share of an antenna that lies along the channels.</summary>
    public double AlongShare(int antenna)
    {
        double share = 0;
        for (int at = antenna; at < basis.Length; at += antennas)
            share += basis[at].Energy();
        return share;
    }

    /// <summary>Puts the part along the channels back into <see cref="Values"/>, times a factor.</summary>
    public void Rejoin(double factor)
    {
        for (int user = 0; user < along.Length / slots; user++)
            ComplexRows.AddOuter(Values, factor, Direction(user), Along(user));
    }

    private double[] ColumnEnergies(ReadOnlySpan<Complex> matrix)
    {
        var sums = new Complex[slots];
        ComplexRows.AddColumnProducts(matrix, shift: 0, sums);
        return Array.ConvertAll(sums, sum => sum.Real);
    }

    private Span<Complex> Direction(int user) => basis.AsSpan(user * antennas, antennas);

    private Span<Complex> Along(int user) => along.AsSpan(user * slots, slots);
}
