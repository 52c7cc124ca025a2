using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>
/// One simulated block, <c>X[antenna, slot] = h[antenna] x[slot] + noise</c> summed over the users, with <c>E|h|^2 = 1</c>.
/// </summary>
public readonly ref struct ReceivedBlock
{
    private readonly BlockModel model;

    internal ReceivedBlock(BlockModel model, ReadOnlySpan<Complex32> samples, ReadOnlySpan<Complex> pilots)
    {
        this.model = model;
        Samples = samples;
        Pilots = pilots;
    }

    /// <summary><c>[antenna, slot]</c>, with the slot running fastest.</summary>
    public ReadOnlySpan<Complex32> Samples { get; }

    /// <summary><c>[user, slot]</c>: the pilots, and zero in data slots. By default they fill the last slots.</summary>
    public ReadOnlySpan<Complex> Pilots { get; }

    /// <summary>The points that a data slot may carry.</summary>
    public Constellation Constellation => model.Constellation;

    /// <summary>The number of antennas.</summary>
    public int Antennas => model.Antennas;

    /// <summary>The block length.</summary>
    public int Slots => model.Slots;

    /// <summary>The number of users.</summary>
    public int Users => model.Users;

    /// <summary>The true noise variance per complex sample.</summary>
    public double NoiseVariance => model.NoiseVariance;
}
