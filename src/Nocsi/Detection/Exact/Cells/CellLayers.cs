using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>What each layer of a block is to the cell search: a free choice, a pilot, or an empty slot.</summary>
internal sealed unsafe class CellLayers(Constellation constellation, int layers)
{
    // A slot with under this share of the block's energy adds less to any objective than one rounding does.
    private const double EmptyShare = 1e-36;

    // A slot is weak under this share of the mean energy, which is below that of any point of 16-QAM.
    private const double WeakShare = 1.0 / 16, LeastStrength = 1e-9;

    // A term of a bound passes through a sum over the antennas, three over the layers and a few steps between them. All the terms
    // together have at most this many times the size of the largest. docs/rounding.md counts them.
    private const int TermsInBound = 16, StepsBetweenSums = 32;

    private readonly SplitMatrix free = new(layers, 1);
    private double roundingPerDiagonal, trace;

    public int Layers => layers;

    public SlotOrder Order { get; private set; } = null!;

    /// <summary>1 in the data layers that have samples, and 0 elsewhere.</summary>
    public double* IsFree => free.Column(0).Real;

    /// <summary>1, or in proportion to its amplitude for a slot so weak that it hardly couples to the others.</summary>
    public double* Strengths => free.Column(0).Imaginary;

    /// <summary>
    /// An empty slot only adds energy, so the point of least energy is best there. Vectors hold 0 in it, and this is the energy
    /// that they leave out.
    /// </summary>
    public double EmptyEnergy { get; private set; }

    /// <summary>
    /// With a single pilot, turning a whole sequence changes nothing but that pilot. So the pilot may take this many turned
    /// values, and only that fraction of the plane needs searching.
    /// </summary>
    public int PilotTurns { get; private set; }

    [MethodImpl(Jit.Hot)]
    public void Start(SlotOrder order, double* energies, double blockTrace, int compactSize)
    {
        (Order, trace) = (order, blockTrace);
        PilotTurns = order.DataLayers == layers - 1 ? constellation.Geometry.ExactTurns : 1;
        int empty = 0;
        double* isFree = IsFree;
        double weak = WeakShare * trace / layers;
        for (int layer = 0; layer < layers; layer++)
        {
            isFree[layer] = layer < order.DataLayers && energies[layer] > EmptyShare * trace ? 1 : 0;
            Strengths[layer] = energies[layer] >= weak ? 1 : Math.Max(Math.Sqrt(energies[layer] / weak), LeastStrength);
            empty += layer < order.DataLayers && isFree[layer] == 0 ? 1 : 0;
        }

        EmptyEnergy = empty * constellation.Geometry.MinEnergy;
        roundingPerDiagonal = Rounding.OfSum(compactSize + 3 * layers + StepsBetweenSums, TermsInBound * order.MaxEnergy);
    }

    /// <summary>A bound on the rounding in a value of q, or in a bound on it that uses no larger a diagonal than this.</summary>
    public double RoundingWith(double diagonal) => roundingPerDiagonal * (trace + diagonal);

    /// <summary>The pilot of a layer after <paramref name="turn"/> of its <see cref="PilotTurns"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public Complex TurnedPilot(int layer, int turn) => Turned(Order.Pilot(layer), turn);

    [MethodImpl(Jit.Inline)]
    public Complex Turned(Complex value, int turn)
    {
        int quarters = PilotTurns == 2 ? 2 * turn : turn;
        value = (quarters & 1) == 0 ? value : new Complex(-value.Imaginary, value.Real);
        return (quarters & 2) == 0 ? value : value.Times(-1);
    }

    /// <summary>The turned pilot that agrees best with a pull.</summary>
    [MethodImpl(Jit.Inline)]
    public Complex BestPilot(int layer, Complex pull)
    {
        Complex pilot = Order.Pilot(layer), across = new(-pilot.Imaginary, pilot.Real);
        if (PilotTurns == 4 && Math.Abs(across.Dot(pull)) > Math.Abs(pilot.Dot(pull)))
            pilot = across;
        return PilotTurns > 1 && pilot.Dot(pull) < 0 ? pilot.Times(-1) : pilot;
    }
}
