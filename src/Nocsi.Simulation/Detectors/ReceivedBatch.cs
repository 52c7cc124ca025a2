using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>Up to 256 simulated blocks, as an <see cref="IBatchDetector"/> gets them. They last until its call returns.</summary>
public sealed class ReceivedBatch
{
    private readonly string detector;
    private readonly BlockBatch batch;
    private readonly Complex[] pilots;

    internal ReceivedBatch(string detector, BlockBatch batch)
    {
        (this.detector, this.batch) = (detector, batch);
        pilots = new Complex[Blocks * Users * Slots];
        for (int block = 0; block < Blocks; block++)
            batch.Pilots.ForBlock(block).CopyTo(pilots.AsSpan(block * Users * Slots));
    }

    /// <summary>The number of blocks.</summary>
    public int Blocks => batch.Count;

    /// <inheritdoc cref="ReceivedBlock.Users"/>
    public int Users => batch.Model.Users;

    /// <inheritdoc cref="ReceivedBlock.Antennas"/>
    public int Antennas => batch.Model.Antennas;

    /// <inheritdoc cref="ReceivedBlock.Slots"/>
    public int Slots => batch.Model.Slots;

    /// <inheritdoc cref="ReceivedBlock.Constellation"/>
    public Constellation Constellation => batch.Model.Constellation;

    /// <inheritdoc cref="ReceivedBlock.NoiseVariance"/>
    public double NoiseVariance => batch.Model.NoiseVariance;

    /// <summary><c>[block, antenna, slot]</c>, with the slot running fastest.</summary>
    public ReadOnlySpan<Complex32> Samples => batch.AllReceived;

    /// <summary><c>[block, user, slot]</c>: the pilots, and zero in data slots.</summary>
    public ReadOnlySpan<Complex> Pilots => pilots;

    internal int[]? Decisions { get; private set; }

    /// <summary>Gives the decisions as <c>[block, user, slot]</c> indices of points. Pilot slots are not read.</summary>
    /// <exception cref="InvalidInputException">The length is wrong.</exception>
    public void Decide(ReadOnlySpan<int> indices)
    {
        CheckLength(indices.Length);
        Decisions = indices.ToArray();
    }

    /// <summary>Gives the decisions as <c>[block, user, slot]</c> values, which are sliced to the nearest point.</summary>
    /// <exception cref="InvalidInputException">The length is wrong, or a data slot holds NaN or an infinity.</exception>
    public void Decide(ReadOnlySpan<Complex> values)
    {
        CheckLength(values.Length);
        var indices = new int[values.Length];
        for (int at = 0; at < values.Length; at++)
        {
            if (batch.Indices(0)[at % Slots] < 0)
                continue;
            indices[at] = Complex.IsFinite(values[at])
                ? Constellation.Nearest(values[at])
                : throw new InvalidInputException(
                    $"The detector '{detector}' gave NaN or an infinity in slot {at % Slots}. Give finite values in data slots.");
        }

        Decisions = indices;
    }

    private void CheckLength(int length)
    {
        if (length != pilots.Length)
        {
            throw new InvalidInputException(
                $"The detector '{detector}' gave {length} decisions, not {Blocks} x {Users} x {Slots}. " +
                "Give one for each block, user and slot, pilots included.");
        }
    }
}
