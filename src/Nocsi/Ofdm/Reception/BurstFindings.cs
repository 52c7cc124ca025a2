namespace Nocsi.Ofdm;

/// <summary>Gathers what the bursts of a recording showed: for each kind, the first case and the number of bursts.</summary>
internal sealed class BurstFindings
{
    private readonly OrderedDictionary<string, (FitWarning First, long Start, int Count)> warnings = [];
    private readonly OrderedDictionary<string, (string First, long Start, int Count)> remarks = [];

    public void Add(BurstGrid grid)
    {
        if (grid.Warning is { } warning)
            Add(grid, warning);
        foreach ((string kind, string remark) in grid.Remarks)
            Count(remarks, kind, remark, grid.Start);
    }

    public void Add(BurstGrid grid, FitWarning warning) => Count(warnings, warning.Code, warning, grid.Start);

    public IEnumerable<FitWarning> Warnings(int bursts) =>
        warnings.Values.Select(found => BurstWarnings.InRecording(found.First, found.Start, found.Count, bursts));

    public IEnumerable<string> Remarks(int bursts) => remarks.Values.Select(found =>
        $"The burst at sample {found.Start} {found.First}{(bursts > 1 ? $" ({found.Count} of {bursts} bursts.)" : "")}");

    private static void Count<T>(
        OrderedDictionary<string, (T First, long Start, int Count)> findings, string kind, T finding, long start) =>
        findings[kind] = findings.TryGetValue(kind, out (T First, long Start, int Count) known)
            ? known with { Count = known.Count + 1 }
            : (finding, start, 1);
}
