using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>
/// One simulated block, <c>X[antenna, slot] = h[antenna] x[slot] + noise</c> summed over the users, with <c>E|h|^2 = 1</c>.
/// </summary>
public readonly ref struct ReceivedBlock
{
    private readonly Link link;

    internal ReceivedBlock(Link link, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex> pilots)
    {
        this.link = link;
        Samples = samples;
        Pilots = pilots;
    }

    /// <summary><c>[antenna, slot]</c>, with the slot running fastest.</summary>
    public ReadOnlySpan<Complex32> Samples { get; }

    /// <summary><c>[user, slot]</c>: the pilots, which fill the last <see cref="Users"/> slots, and zero in data slots.</summary>
    public ReadOnlySpan<Complex> Pilots { get; }

    /// <summary>The points that a data slot may carry.</summary>
    public Constellation Constellation => link.Constellation;

    /// <summary>The number of antennas.</summary>
    public int Antennas => link.Antennas;

    /// <summary>The block length.</summary>
    public int Slots => link.Slots;

    /// <summary>The number of users.</summary>
    public int Users => link.Users;

    /// <summary>The true noise variance per complex sample.</summary>
    public double NoiseVariance => link.NoiseVariance;
}
