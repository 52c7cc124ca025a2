using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// The paper's first radius, squared, for a channel of unit energy and in the units of <see cref="TreeWalk.Bound"/>.
/// </summary>
internal sealed class SphereRadius(Constellation constellation)
{
    // Points stored in single precision lie on one ring only to about this share.
    private const double RingTolerance = 1e-6;

    private readonly ConstellationGeometry shape = constellation.Geometry;

    // A point at the origin would give a radius of zero, which no doubling can grow.
    private readonly double leastEnergy =
        constellation.Points.ToArray().Where(point => point != Complex.Zero).Min(point => point.Energy());

    public double Squared(SlotOrder order)
    {
        // A third of the bound T Dmin / 2 on any wrong sequence's metric: T / 3 for QPSK of unit energy.
        if (shape.MinEnergy >= shape.MaxEnergy * (1 - RingTolerance))
            return order.Layers * shape.MaxEnergy * shape.MinDistanceSquared / 6 / order.MaxEnergy;

        // The paper's lemma with the energies left general: 2 / 45 for 16-QAM with the levels 1 and 3.
        return leastEnergy / shape.MaxEnergy * leastEnergy / (shape.MaxEnergy + leastEnergy) * shape.MinDistanceSquared;
    }
}
