using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>The exponential correlation model, drawn as a first-order recursion along the array.</summary>
internal sealed class CorrelatedChannel(double correlation, LinearArray array) : FlatChannel
{
    private readonly double innovation = correlation is >= 0 and <= 1
        ? Math.Sqrt(1 - correlation * correlation)
        : throw new InvalidInputException($"The correlation is {correlation}. Give from 0 to 1.");

    public override string Description => FormattableString.Invariant($"correlated r={correlation} {array.Description}");

    [MethodImpl(Jit.Hot)]
    internal override void DrawVectors(BlockRandom random, int antennas, Span<Complex32> channels)
    {
        random.FillNormal(channels, 1);
        for (int first = 0; first < channels.Length; first += antennas)
        {
            Complex step = correlation * array.DrawStep(random), previous = channels[first];
            foreach (ref Complex32 gain in channels.Slice(first + 1, antennas - 1))
                gain = (Complex32)(previous = step * previous + innovation * (Complex)gain);
        }
    }
}
