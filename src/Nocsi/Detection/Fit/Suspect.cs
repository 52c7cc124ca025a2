namespace Nocsi.Fit;

/// <summary>A possible cause of a misfit: the trial in which it is undone, and what to say if that is the best account.</summary>
internal sealed record Suspect(Trial Trial, params FitWarning[] Warnings)
{
    public Suspect(Trial trial, string code, string message)
        : this(trial, Warn(code, message))
    {
    }

    public static FitWarning Warn(string code, string message) => new(code, $"{message} Proofs and LLRs are not to be trusted.");
}
