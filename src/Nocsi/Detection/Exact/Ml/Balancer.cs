using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// Where every symbol has the same energy, a diagonal of zero mean can be added to G without changing any objective.
/// The one that gives the top eigenvector a flat modulus about halves the tree's radius, which shrinks the tree exponentially.
/// </summary>
internal sealed class Balancer<TVector>(int layers)
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The diagonal need not converge: any is valid, and further steps hardly shrink the radius.
    private const int PowerSteps = 12, LanczosSteps = 16;

    // Keeps the entry of an empty slot from being divided by zero.
    private const double LeastEnergy = 1e-200;

    private readonly SplitMatrix balanced = new(layers, layers), vectors = new(layers, 2);
    private readonly Lanczos<TVector> spectrum = new(layers, LanczosSteps);
    private readonly double[] excess = new double[layers];

    /// <summary>Builds the tree from the balanced matrix.</summary>
    [MethodImpl(Jit.Hot)]
    public void Build(SearchTree tree, SplitMatrix gram, double uncertainty, SplitVector top, SlotOrder order, WorkBudget budget)
    {
        FindExcess(gram, top);

        // The mean is weighted by the energies, so that pilots rounded to single precision still change no objective.
        double weighted = 0, largest = 0, pointEnergy = (order.MaxEnergy - order.PilotEnergy) / order.DataLayers;
        for (int layer = 0; layer < layers; layer++)
        {
            weighted += excess[layer] * (layer < order.DataLayers ? pointEnergy : order.Pilot(layer).Energy());
            largest = Math.Max(largest, excess[layer]);
        }

        // Raising the whole diagonal by a known lift keeps the matrix positive semidefinite, as Lanczos expects.
        double lift = largest - weighted / order.MaxEnergy, trace = 0;
        for (int layer = 0; layer < layers; layer++)
        {
            gram.Column(layer).CopyTo(balanced.Column(layer));
            balanced[layer, layer] += largest - excess[layer];
            trace += balanced[layer, layer].Real;
        }

        budget.Charge((PowerSteps + LanczosSteps + 4) * WorkBudget.OfProduct(layers, layers));
        spectrum.Run(balanced, trace);
        tree.Build(balanced, trace, uncertainty, spectrum, budget);
        tree.Shift -= lift;
    }

    /// <summary>Power iteration that normalises each entry alone. At its fixed point z, <c>G z = diag(excess) z</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private void FindExcess(SplitMatrix gram, SplitVector top)
    {
        SplitVector phases = vectors.Column(0), product = vectors.Column(1);
        top.CopyTo(product);
        for (int step = 0; ; step++)
        {
            for (int layer = 0; layer < layers; layer++)
            {
                Complex entry = product[layer];
                excess[layer] = Math.Sqrt(entry.Energy() + LeastEnergy);
                phases[layer] = entry * (1 / excess[layer]);
            }

            if (step == PowerSteps)
                return;
            LinearAlgebra<TVector>.Multiply(gram, phases, product);
        }
    }
}
