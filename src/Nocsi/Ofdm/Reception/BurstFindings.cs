namespace Nocsi.Ofdm;

/// <summary>Gathers what the bursts of a recording showed: for each kind, the first case and the number of bursts.</summary>
internal sealed class BurstFindings
{
    private readonly OrderedDictionary<string, (string First, int Count)> warnings = [], remarks = [];

    public void Add(BurstGrid grid)
    {
        if (grid.Warning is { } warning)
            Add(grid, warning);
        foreach ((string kind, string remark) in grid.Remarks)
            Count(remarks, kind, $"The burst at sample {grid.Start} {remark}");
    }

    public void Add(BurstGrid grid, FitWarning warning) =>
        Count(warnings, warning.Code, $"The burst at sample {grid.Start} {warning.Message}");

    public IEnumerable<FitWarning> Warnings(int bursts) =>
        warnings.Select(entry =>
            new FitWarning(entry.Key, $"{Describe(entry.Value, bursts)} Proofs and LLRs there are not to be trusted."));

    public IEnumerable<string> Remarks(int bursts) => remarks.Values.Select(finding => Describe(finding, bursts));

    private static string Describe((string First, int Count) finding, int bursts) =>
        bursts > 1 ? $"{finding.First} ({finding.Count} of {bursts} bursts.)" : finding.First;

    private static void Count(OrderedDictionary<string, (string First, int Count)> findings, string kind, string text) =>
        findings[kind] =
            findings.TryGetValue(kind, out (string First, int Count) known) ? (known.First, known.Count + 1) : (text, 1);
}
