using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>
/// A limit on the noise from a few pilots. What a flat channel for each user leaves of them is the noise plus the channel's
/// variation, and so is what a straight line along frequency leaves. Neither needs a prior, nor an antenna that is free of
/// signal.
/// </summary>
internal sealed class PilotResidual
{
    // A pilot sequence with less than this share of its energy outside the earlier ones adds no dimension.
    private const double Dependent = 1e-9;

    private readonly GridLayout layout;
    private readonly int[] places;
    private readonly Complex[] basis, rest;

    public PilotResidual(GridLayout layout)
    {
        this.layout = layout;
        places = [.. Enumerable.Range(0, layout.Elements)
            .Where(at => layout.Users.Any(user => user.HasPilot(at)) && !layout.Users.Any(user => user.Data[at]))];
        basis = new Complex[2 * layout.Users.Length * places.Length];
        rest = new Complex[places.Length];
    }

    /// <summary>The noise as a share of a guess: what the pilots leave where that is clearly less, and otherwise 1.</summary>
    /// <param name="samples">The slot.</param>
    /// <param name="scale">The factor on all samples.</param>
    /// <param name="guess">The diagonal transform that would whiten the scaled samples, if the guess were right.</param>
    /// <param name="floors">The least variance of each antenna, and 0 for a dead one.</param>
    [MethodImpl(Jit.Hot)]
    public float ShareOf<TVector>(
        in GridSamples samples, float scale, AntennaTransform<TVector> guess, ReadOnlySpan<float> floors)
        where TVector : unmanaged, ISimd<TVector, float>
    {
        double share = 1;
        for (int power = 0, dimensions = 0; power < 2 && places.Length > 1; power++)
        {
            for (int user = 0; user < layout.Users.Length; user++)
                dimensions += TryAddSequence(user, power, dimensions) ? 1 : 0;
            double energy = 0, least = 0, freedom = 0;
            for (int antenna = 0; antenna < floors.Length; antenna++)
            {
                double gain = guess.Gain(antenna);
                energy += Leftover(samples, antenna, dimensions) * scale * scale * gain * gain;
                least = Math.Max(least, floors[antenna] * gain * gain);
                freedom += floors[antenna] > 0 ? places.Length - dimensions : 0;
            }

            double seen = Math.Max(energy / freedom, least);
            if (freedom > 0 && Significance.ToModel.Exceeds(1 / seen, double.PositiveInfinity, freedom))
                share = Math.Min(share, seen);
        }

        return (float)share;
    }

    /// <summary>Adds a user's pilots, times a power of the subcarrier, to the orthonormal basis.</summary>
    private bool TryAddSequence(int user, int power, int dimensions)
    {
        double before = 0;
        for (int at = 0; at < places.Length; at++)
        {
            rest[at] = ((Complex)layout.Users[user].Pilots[places[at]]).Times(power == 0 ? 1 : places[at] % layout.Subcarriers);
            before += rest[at].Energy();
        }

        double left = ProjectOut(dimensions);
        if (!(left > Dependent * before))
            return false;
        for (int at = 0; at < places.Length; at++)
            basis[dimensions * places.Length + at] = rest[at].Times(1 / Math.Sqrt(left));
        return true;
    }

    private double Leftover(in GridSamples samples, int antenna, int dimensions)
    {
        for (int at = 0; at < places.Length; at++)
            rest[at] = samples.Row(antenna, places[at] / layout.Subcarriers, places[at] % layout.Subcarriers, 1)[0];
        return ProjectOut(dimensions);
    }

    /// <summary>Takes the first vectors of the basis out of <see cref="rest"/>, and returns the energy that is left.</summary>
    [MethodImpl(Jit.Hot)]
    private double ProjectOut(int dimensions)
    {
        for (int index = 0; index < dimensions; index++)
        {
            ReadOnlySpan<Complex> vector = basis.AsSpan(index * places.Length, places.Length);
            Complex along = 0;
            for (int at = 0; at < vector.Length; at++)
                along += vector[at].Conjugate() * rest[at];
            for (int at = 0; at < vector.Length; at++)
                rest[at] -= along * vector[at];
        }

        double energy = 0;
        foreach (Complex value in rest)
            energy += value.Energy();
        return energy;
    }
}
