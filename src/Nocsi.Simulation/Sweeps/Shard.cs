using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>One of several parts of a run. It takes its own stretch of the block numbers at every point.</summary>
/// <param name="Index">Counted from 0.</param>
/// <param name="Count">The number of parts, up to a million.</param>
public sealed record Shard(int Index, int Count)
{
    private const int MostShards = 1_000_000;

    /// <summary>All of a run.</summary>
    public static Shard Whole { get; } = new(0, 1);

    internal bool IsSound => Index >= 0 && Index < Count && Count <= MostShards;

    /// <summary>The form that <c>--shard</c> takes, such as <c>0/4</c>.</summary>
    public override string ToString() => $"{Index}/{Count}";

    internal static Shard Parse(string text) =>
        text.Split('/') is [var first, var second] && int.TryParse(first, out int index) && int.TryParse(second, out int count)
        && new Shard(index, count) is { IsSound: true } shard
            ? shard
            : throw Wrong(text);

    internal void Check()
    {
        if (!IsSound)
            throw Wrong(ToString());
    }

    internal long First(long blocks) => blocks * Index / Count;

    internal long Share(long blocks) => blocks * (Index + 1) / Count - First(blocks);

    private static InvalidInputException Wrong(string text) =>
        new($"{Named("shard")} is '{text}'. Give I/N, with I from 0 to N - 1 and N up to {MostShards}, such as 0/4.");
}
