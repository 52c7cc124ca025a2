namespace Nocsi.MultiUser;

/// <summary>A way from the first guess for several users to the proven maximum.</summary>
internal interface ISpanProof
{
    /// <summary>
    /// Offers the incumbent whatever may beat it, as far as the budget goes, and returns whether it is then proven.
    /// </summary>
    /// <param name="bound">A bound on every objective, to be lowered where possible.</param>
    /// <param name="layerNodes">The nodes in each slot, for a detector that counts them.</param>
    bool TryProve(ref double bound, Span<long> layerNodes);
}
