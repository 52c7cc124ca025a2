namespace Nocsi;

/// <summary>What the sphere decoder does when its sphere holds no sequence.</summary>
public enum SphereRestart
{
    /// <summary>Search again with twice the radius.</summary>
    DoubleRadius,

    /// <summary>Search again with an infinite radius: the "modified sphere decoder" of the paper's theorems.</summary>
    InfiniteRadius,
}
