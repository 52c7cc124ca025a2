using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>A table of the report. Its first row is the heading, and a cell may have several lines.</summary>
internal sealed record ReportTable(string[][] Rows)
{
    public static ReportTable OfClaims(IEnumerable<Claim> claims) => new(
    [
        ["The paper", "Counts as agreeing", "Measured", "Verdict"],
        .. claims.Select(claim => new[] { claim.Statement, claim.Reading, string.Join('\n', claim.Measurements), claim.Verdict }),
    ]);

    /// <summary>The SNR that <c>ml</c> needs, and how far <c>fast</c> and <c>perfect-csi</c> lie from it.</summary>
    public static ReportTable OfExactness(Findings findings) => new(
    [
        ["Setting", "N", "ml needs (dB)", "fast needs more by (dB)", "perfect-csi needs less by (dB)"],
        .. from study in ((Study Study, string Name)[])
            [
                (Study.ShortQpsk, "QPSK, T = 8"), (Study.LongQpsk, "QPSK, T = 20"),
                (Study.QamCornerPilot, "16-QAM, T = 12, corner pilot"), (Study.QamRandomPilot, "16-QAM, T = 12, random pilot"),
            ]
           from antennas in findings.Antennas(study.Study)
           select new[]
           {
               study.Name, $"{antennas}", Decibels(findings.SnrNeeded(study.Study, antennas, "ml")),
               Decibels(findings.Gain(study.Study, antennas, "ml", over: "fast")),
               Decibels(findings.Gain(study.Study, antennas, "perfect-csi", over: "ml")),
           },
    ]);

    public string ToMarkdown() => string.Concat(
        Rows.Take(1).Append([.. Rows[0].Select(_ => "---")]).Concat(Rows.Skip(1))
            .Select(row => $"| {string.Join(" | ", row).Replace("\n", "<br>", StringComparison.Ordinal)} |\n"));

    private static string Decibels(Estimate estimate) =>
        double.IsNaN(estimate.Value) ? "not reached" : $"{Math.Round(estimate.Value, 2) + 0.0:0.00}";
}
