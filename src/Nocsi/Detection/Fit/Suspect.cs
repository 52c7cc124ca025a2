namespace Nocsi.Fit;

/// <summary>A possible cause of a misfit: the trial in which it is undone, and what to say if that is the best account.</summary>
internal sealed record Suspect(Trial Trial, params FitWarning[] Warnings);
