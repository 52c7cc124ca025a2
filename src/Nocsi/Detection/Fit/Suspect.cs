namespace Nocsi.Fit;

/// <summary>A possible cause of a misfit: the trial in which it is undone, and what to say if that is the best account.</summary>
/// <param name="Given">The trial of the same samples as they were given.</param>
/// <param name="Trial">The trial with the cause undone.</param>
/// <param name="Warnings">What to say.</param>
internal sealed record Suspect(Trial Given, Trial Trial, params FitWarning[] Warnings)
{
    /// <summary>The nats that this account saves.</summary>
    public double Gain => Given.Cost - Trial.Cost;

    /// <summary>This compares suspects that were tried on different numbers of blocks.</summary>
    public double GainPerSample => Gain / Given.Blocks.Samples.Length;
}
