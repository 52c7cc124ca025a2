using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using static Nocsi.Mention;

namespace Nocsi.Ofdm;

/// <summary>
/// Fills a buffer with the next samples <c>[time, antenna]</c>, and returns how many instants that was: 0 at the end.
/// </summary>
public delegate int SampleReader(Memory<Complex32> buffer);

/// <summary>
/// A recording of any length, of which only the part in use is held. It reads as zero before its start and past its end.
/// </summary>
internal sealed class Recording(int antennas, SampleReader read, CancellationToken cancellation)
{
    /// <summary>The most samples, of all antennas together, that are held at once.</summary>
    public const int MaxHeldSamples = 1 << 26;

    private const int SamplesPerRead = 1 << 14;

    private Complex32[] held = [];
    private long firstHeld;
    private long released;
    private bool ended;

    public int Antennas => antennas;

    /// <summary>Whether the samples are conjugated as they are handed out.</summary>
    public bool Mirror { get; init; }

    /// <summary>The instants that have been read so far.</summary>
    public long Position { get; private set; }

    public CancellationToken Cancellation => cancellation;

    /// <summary>Whether the recording is at least this long.</summary>
    public bool Reaches(long end)
    {
        while (Position < end && !ended)
            ReadMore();
        return end <= Position;
    }

    /// <summary>Promises that nothing before this instant will be asked for again.</summary>
    public void Release(long before) => released = Math.Max(released, before);

    /// <returns>The part of the destination that the recording reaches.</returns>
    [MethodImpl(Jit.Hot)]
    public Range Copy(int antenna, long start, Span<Complex> destination)
    {
        Reaches(start + destination.Length);
        destination.Clear();
        long end = Math.Min(start + destination.Length, Position);
        for (long time = Math.Max(start, 0); time < end; time++)
        {
            Complex32 sample = held[(time - firstHeld) * antennas + antenna];
            destination[(int)(time - start)] = new Complex(sample.Real, Mirror ? -sample.Imaginary : sample.Imaginary);
        }

        int first = (int)Math.Clamp(-start, 0, destination.Length);
        return first..(int)Math.Max(end - start, first);
    }

    private void ReadMore()
    {
        cancellation.ThrowIfCancellationRequested();
        int wanted = Math.Max(SamplesPerRead / antennas, 1) * antennas;
        if ((Position - firstHeld) * antennas + wanted > held.Length)
            MakeRoom(wanted);
        Memory<Complex32> fresh = held.AsMemory((int)(Position - firstHeld) * antennas, wanted);
        int instants = read(fresh);
        CheckFinite(fresh.Span[..(instants * antennas)]);
        (Position, ended) = (Position + instants, instants == 0);
    }

    private void MakeRoom(int wanted)
    {
        long firstKept = Math.Min(released, Position);
        Span<Complex32> kept = held.AsSpan((int)(firstKept - firstHeld) * antennas, (int)(Position - firstKept) * antennas);
        if (kept.Length + wanted > MaxHeldSamples)
        {
            throw new InvalidInputException(
                $"A burst is past the limit of {MaxHeldSamples} samples, all antennas together. " +
                $"Take its first symbols with {Named("ofdm_symbols")}, or use fewer antennas.");
        }

        if (kept.Length + wanted > held.Length / 2)
            held = new Complex32[Math.Min(4 * (kept.Length + wanted), MaxHeldSamples)];
        kept.CopyTo(held);
        firstHeld = firstKept;
    }

    [MethodImpl(Jit.Hot)]
    private void CheckFinite(ReadOnlySpan<Complex32> fresh)
    {
        for (int at = 0; at < fresh.Length; at++)
        {
            if (!float.IsFinite(fresh[at].Real) || !float.IsFinite(fresh[at].Imaginary))
            {
                throw new InvalidInputException(
                    $"Sample {Position + at / antennas} of antenna {at % antennas} (counting from 0) " +
                    "is NaN, infinite or past 3e38. Replace it, or cut the recording before it.");
            }
        }
    }
}
