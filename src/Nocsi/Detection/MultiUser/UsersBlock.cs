using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// A block of several users as the searches see it: the Gram matrix in double precision with a trace near 1, and the slots
/// sorted into layers, data first. A candidate is the point of each user in each layer, <c>[user, layer]</c>.
/// </summary>
internal sealed class UsersBlock<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly GramKernel<TVector, double> kernel;
    private readonly GramMatrix<double> packed;
    private readonly SplitMatrix pilots;
    private readonly int[] slotOfLayer;

    public UsersBlock(Constellation constellation, int slots, int users)
    {
        (Constellation, Layers, Users) = (constellation, slots, users);
        kernel = new GramKernel<TVector, double>(slots);
        (packed, Gram, pilots, slotOfLayer) = (kernel.NewMatrix(), new(slots, slots), new(slots, users), new int[slots]);
    }

    public Constellation Constellation { get; }

    public int Layers { get; }

    public int Users { get; }

    public int DataLayers { get; private set; }

    public SampleBlock Samples { get; private set; }

    public SplitMatrix Gram { get; }

    public ReadOnlySpan<int> SlotOfLayer => slotOfLayer;

    public double Trace => packed.Trace;

    /// <summary>A bound on the spectral norm of the error in <see cref="Gram"/>.</summary>
    public double Uncertainty => packed.Uncertainty;

    /// <summary>Two to this power takes samples to the units of <see cref="Gram"/>.</summary>
    public int SampleExponent => packed.SampleExponent;

    /// <summary>
    /// A bound on the rounding error of a complex sum of products over the layers, over the sum of their sizes.
    /// </summary>
    public double SumError => 4 * (Layers + 4) * Rounding.Double;

    [MethodImpl(Jit.Hot)]
    public void Load(Batch batch, int number)
    {
        Samples = batch.Samples(number);
        DataLayers = 0;
        for (int slot = 0, pilotLayer = Layers; slot < Layers; slot++)
            slotOfLayer[batch.Pilots.IsData(number, slot) ? DataLayers++ : --pilotLayer] = slot;

        bool real = Constellation.Geometry.IsReal;
        ReadOnlySpan<Complex> known = batch.Pilots.ForBlock(number);
        for (int user = 0; user < Users; user++)
        {
            for (int layer = 0; layer < Layers; layer++)
                real &= (pilots[layer, user] = known[user * Layers + slotOfLayer[layer]]).Imaginary == 0;
        }

        kernel.Compute(Samples, number, packed);
        packed.ExpandTo(Gram, slotOfLayer);

        // Real sequences see only Re G, which holds half of the noise.
        for (int layer = 0; real && layer < Layers; layer++)
            Gram.Column(layer).ClearImaginary();
    }

    /// <summary>A user's pilots, with zero in the data layers.</summary>
    public SplitVector Pilots(int user) => pilots.Column(user);

    /// <summary>Writes a user's sequence in a candidate.</summary>
    [MethodImpl(Jit.Hot)]
    public void Spell(ReadOnlySpan<int> candidate, int user, SplitVector sequence)
    {
        Pilots(user).CopyTo(sequence);
        ReadOnlySpan<Complex> points = Constellation.Points;
        for (int layer = 0; layer < DataLayers; layer++)
            sequence[layer] = points[candidate[user * Layers + layer]];
    }
}
