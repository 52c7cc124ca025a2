namespace Nocsi.MultiUser;

/// <summary>Random choices that start afresh with each block, so that results repeat. A linear congruential generator.</summary>
internal struct Dice
{
    private ulong state;

    /// <summary>Uniform in [0, 1).</summary>
    public double Next()
    {
        state = state * 6364136223846793005 + 1442695040888963407;
        return (state >> 11) * (1.0 / (1L << 53));
    }

    public int Below(int count) => (int)(Next() * count);
}
