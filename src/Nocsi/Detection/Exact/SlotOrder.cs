using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The order in which the searches see a block: data slots first and pilots last, since a tree is entered from its last layer.
/// A slot's place in this order is its layer.
/// </summary>
internal sealed class SlotOrder(int slots, Constellation constellation)
{
    private readonly int[] slotOfLayer = new int[slots];
    private readonly Complex[] pilotOfLayer = new Complex[slots];
    private Pilots? source;

    public int Layers => slots;

    public int DataLayers { get; private set; }

    public double PilotEnergy { get; private set; }

    /// <summary>The largest <c>|x|^2</c> of any sequence.</summary>
    public double MaxEnergy => PilotEnergy + DataLayers * constellation.Geometry.MaxEnergy;

    public double MinEnergy => PilotEnergy + DataLayers * constellation.Geometry.MinEnergy;

    public double MeanEnergy => PilotEnergy + DataLayers * constellation.Geometry.MeanEnergy;

    /// <summary>Whether every point and every pilot has the same energy, the pilots to within single precision.</summary>
    public bool IsConstantModulus { get; private set; }

    /// <summary>Whether every point and every pilot is real.</summary>
    public bool IsReal { get; private set; }

    public ReadOnlySpan<int> Slots => slotOfLayer;

    public Complex Pilot(int layer) => pilotOfLayer[layer];

    [MethodImpl(Jit.Inline)]
    public void Load(Pilots pilots, int block)
    {
        if (pilots != source || pilots.Blocks.HasValue)
            Arrange(pilots, block);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Arrange(Pilots pilots, int block)
    {
        source = pilots;
        ReadOnlySpan<Complex> known = pilots.ForBlock(block);
        int data = 0, top = slots;
        for (int slot = 0; slot < slots; slot++)
        {
            if (known[slot] == Complex.Zero)
                slotOfLayer[data++] = slot;
            if (known[slots - 1 - slot] != Complex.Zero)
                slotOfLayer[--top] = slots - 1 - slot;
        }

        ConstellationGeometry shape = constellation.Geometry;
        (DataLayers, PilotEnergy) = (data, known.Energy());
        (IsConstantModulus, IsReal) = (shape.IsConstantModulus, shape.IsReal);
        for (int layer = data; layer < slots; layer++)
        {
            Complex pilot = pilotOfLayer[layer] = known[slotOfLayer[layer]];
            IsConstantModulus &= Math.Abs(pilot.Energy() - shape.MaxEnergy) < 4 * Rounding.Single * shape.MaxEnergy;
            IsReal &= pilot.Imaginary == 0;
        }
    }
}
