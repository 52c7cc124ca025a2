using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>
/// Takes <paramref name="width"/> numbers from each source in turn: one from MATLAB's real and imaginary planes, or two from each
/// antenna's file. Reads begin and end on a whole turn, and stop with the shortest source.
/// </summary>
internal sealed class InterleavedNumbers(IReadOnlyList<INumberSource> sources, int width) : INumberSource
{
    private readonly double[] scratch = new double[Math.Max(8192, width)];

    public bool HasRemnant { get; private set; }

    /// <summary>
    /// The values of an array that keeps its real parts in plane 0 and, if it is complex, its imaginary parts in plane 1.
    /// </summary>
    public static INumberSource OfPlanes(Func<int, INumberSource> openPlane, bool isComplex) =>
        isComplex ? new InterleavedNumbers([openPlane(0), openPlane(1)], width: 1) : openPlane(0);

    public int Read<T>(long first, Span<T> numbers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int turn = sources.Count * width;
        (int turns, int turnsAtOnce) = (numbers.Length / turn, scratch.Length / width);
        for (int done = 0; done < turns; done += turnsAtOnce)
        {
            for (int source = 0; source < sources.Count; source++)
            {
                Span<T> part = MemoryMarshal.Cast<double, T>(scratch.AsSpan())[..(Math.Min(turns - done, turnsAtOnce) * width)];
                int count = sources[source].Read((first / turn + done) * width, part);
                HasRemnant |= count % width > 0 || sources[source].HasRemnant;
                if (count < part.Length)
                    turns = done + count / width;
                if (count >= width)
                    Spread<T>(part[..(count - count % width)], numbers[(done * turn + source * width)..], turn);
            }
        }

        return turns * turn;
    }

    public void Dispose()
    {
        foreach (INumberSource source in sources)
            source.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread<T>(ReadOnlySpan<T> part, Span<T> numbers, int turn)
    {
        for (int lane = 0; lane < width; lane++)
        {
            for (int from = lane, to = lane; from < part.Length; from += width, to += turn)
                numbers[to] = part[from];
        }
    }
}
