namespace Nocsi.Exact;

/// <summary>One of the paper's ways through the tree. It leaves its answer in <see cref="TreeWalk.Best"/>.</summary>
internal interface ITreeSearch
{
    /// <summary>Returns false when the work budget ran out first.</summary>
    /// <param name="channelEnergy"><c>|h|^2</c>, which scales the paper's radii to this block.</param>
    bool Run(double channelEnergy);
}
