namespace Nocsi.Grids;

/// <summary>The settings of a <see cref="GridDetector"/>. The defaults suit most uses.</summary>
public sealed record GridOptions
{
    /// <summary>By default <see cref="GridMethod.Joint"/>. Any but <see cref="GridMethod.PerfectCsi"/>.</summary>
    public GridMethod Method { get; init; }

    /// <summary>The most threads that one call uses. By default one per core. Results do not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>What is known of the channel and the noise. By default everything is learned from each block.</summary>
    public GridKnowledge? Known { get; init; }
}
