using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>A channel that is one vector for a whole block, at all times and frequencies.</summary>
internal abstract class FlatChannel : ChannelModel
{
    public sealed override void Draw(BlockRandom random, ChannelGrid gains) => DrawUsers(random, gains.Shape, gains.Values);

    [MethodImpl(Jit.Hot)]
    internal sealed override void DrawUsers(BlockRandom random, GridShape shape, Span<Complex32> gains)
    {
        // The vectors are spread from the last, so that none is overwritten before its turn.
        int elements = shape.Elements, count = gains.Length / elements;
        DrawVectors(random, shape.Antennas, gains[..count]);
        for (int at = count - 1; at >= 0 && elements > 1; at--)
            gains.Slice(at * elements, elements).Fill(gains[at]);
    }

    internal sealed override void DrawNextUser(BlockRandom random, ChannelGrid gains, Span<Complex32> vectors)
    {
        if (gains.User == 0)
            DrawVectors(random, gains.Antennas, vectors);
        for (int antenna = 0, elements = gains.Shape.Elements; antenna < gains.Antennas; antenna++)
            gains.Values.Slice(antenna * elements, elements).Fill(vectors[gains.User * gains.Antennas + antenna]);
    }

    internal sealed override double? JakesDoppler(GridShape shape) => 0;

    /// <summary>Fills <c>[user, antenna]</c>.</summary>
    internal abstract void DrawVectors(BlockRandom random, int antennas, Span<Complex32> channels);

    /// <summary>Draws <c>|h|^2</c> for one user, with as many antennas as <paramref name="scratch"/> is long.</summary>
    [MethodImpl(Jit.Hot)]
    internal virtual double DrawEnergy(BlockRandom random, Span<Complex32> scratch)
    {
        DrawVectors(random, scratch.Length, scratch);
        double energy = 0;
        foreach (Complex gain in scratch)
            energy += gain.Energy();
        return energy;
    }
}
