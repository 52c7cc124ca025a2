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
    private const int TurnsAtOnce = 4096;

    private readonly double[] scratch = new double[TurnsAtOnce * width];

    public int Read<T>(long first, Span<T> numbers)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int turn = sources.Count * width;
        int turns = numbers.Length / turn;
        for (int done = 0; done < turns; done += TurnsAtOnce)
        {
            for (int source = 0; source < sources.Count; source++)
            {
                Span<T> part = MemoryMarshal.Cast<double, T>(scratch.AsSpan())[..(Math.Min(turns - done, TurnsAtOnce) * width)];
                int count = sources[source].Read((first / turn + done) * width, part);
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
