using System.Net;
using System.Text;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Writes the report as one page that needs no other file, script or network.</summary>
/// <param name="findings">The measurements.</param>
/// <param name="claims">The paper's claims beside them.</param>
/// <param name="command">The command that makes the same report again.</param>
internal sealed class HtmlReport(Findings findings, Claim[] claims, string command)
{
    private static readonly string[] Readings =
    [
        "A node is a partial sequence whose metric is computed. The pilot's layer is not counted.",
        "The sphere decoder starts from the paper's radii, r² = T/3 for QPSK and 2/45 for 16-QAM with the levels 1 and 3, " +
        "and doubles r when its sphere is empty. In the last figure it takes an infinite radius instead, as in the theorems.",
        "The paper does not name the 16-QAM pilot. The gain depends on it, " +
        "so both a random point and the corner point are measured.",
        "For four users the paper's text says T = 20 and its caption T = 14. We use 20, with Hadamard pilots.",
        "MMSE is told the variances of the noise and the channel. For one QPSK user it only rescales the least-squares " +
        "estimate, so the two decide alike. Gains are measured against MMSE.",
    ];

    public byte[] ToBytes(IEnumerable<(ReportFigure Figure, byte[] Svg)> figures) => Encoding.UTF8.GetBytes($"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>Nocsi: the paper's results, measured again</title>
        <style>{Encoding.UTF8.GetString(Resources.Read("report.css"))}</style>
        </head>
        <body>
        <h1>The paper's results, measured again</h1>
        <p>{claims.Count(claim => claim.Agrees)} of the {claims.Length} claims below agree with our measurements in every
        setting that they may mean. The rest are shaded. Made by Nocsi {Escape(Release.Version)} with
        <code>{Escape(command)}</code>.</p>
        <p>Channels are i.i.d. Rayleigh, N is the number of antennas, and T the block length with its pilots.
        {Escape(Scenario.SnrDefinition)} Bars and ± are 95% intervals over blocks. {Proofs()}</p>
        <h2>Claims</h2>
        <p>Gains are read at a symbol error rate of {Findings.QuotedRate}. One within {PaperClaims.ToleranceDb} dB of a round
        figure agrees. A call is close when the interval spans a limit.</p>
        {Table(ReportTable.OfClaims(claims), isShaded: row => !claims[row].Agrees)}
        <h2>What exactness buys</h2>
        <p>The SNR for a symbol error rate of {Findings.QuotedRate}. <code>fast</code> is the first guess of <code>ml</code>,
        with no search and no proof: where it needs no more SNR, exactness buys the proof and not a lower error rate.
        <code>perfect-csi</code> is told the channel, so its lead is the price of not knowing it.</p>
        {Table(ReportTable.OfExactness(findings), isShaded: _ => false)}
        <h2>Figures</h2>
        {string.Join('\n', figures.Select((entry, index) => Picture(index + 1, entry.Figure, entry.Svg)))}
        <h2>Where the paper leaves a choice</h2>
        <ul>{string.Concat(Readings.Select(reading => $"<li>{Escape(reading)}</li>\n"))}</ul>
        </body>
        </html>

        """);

    private static string Escape(string text) => WebUtility.HtmlEncode(text).Replace("\n", "<br>", StringComparison.Ordinal);

    private static string Table(ReportTable table, Func<int, bool> isShaded)
    {
        IEnumerable<string> body = table.Rows.Skip(1)
            .Select((row, index) => $"<tr{(isShaded(index) ? " class=\"differs\"" : "")}>{Cells("td", row)}</tr>\n");
        return $"<table>\n<tr>{Cells("th", table.Rows[0])}</tr>\n{string.Concat(body)}</table>";

        static string Cells(string tag, string[] row) => string.Concat(row.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"));
    }

    private static string Picture(int number, ReportFigure figure, byte[] svg) =>
        $"<figure><img alt=\"{Escape(figure.Caption)}\" src=\"data:image/svg+xml;base64,{Convert.ToBase64String(svg)}\">\n" +
        $"<figcaption><b>Figure {number}.</b> {Escape(figure.Caption)}</figcaption></figure>";

    private string Proofs()
    {
        return $"For one user, the exact detectors left {Unproven(row => row.Users == 1)} blocks unproven. For four, with a " +
            $"work budget of {PaperExperiments.JointWork:N0}, {Unproven(row => row.Users > 1)} count with their best sequences.";

        string Unproven(Func<SweepRow, bool> keep)
        {
            SweepRow[] exact = [.. findings.All.Where(row => row.IsExact && keep(row))];
            return $"{exact.Sum(row => row.Unproven):N0} of {exact.Sum(row => row.Blocks):N0}";
        }
    }
}
