namespace Nocsi.Simulation;

/// <summary>One of several parts of a run. It takes its own stretch of the block numbers at every point.</summary>
/// <param name="Index">Counted from 0.</param>
/// <param name="Count">The number of parts.</param>
internal sealed record Shard(int Index, int Count)
{
    public const int MostShards = 1_000_000;

    public static Shard Whole { get; } = new(0, 1);

    public long First(long blocks) => blocks * Index / Count;

    public long Share(long blocks) => blocks * (Index + 1) / Count - First(blocks);

    public override string ToString() => $"{Index}/{Count}";
}
