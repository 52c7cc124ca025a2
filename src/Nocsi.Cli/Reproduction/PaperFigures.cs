using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>One figure of the report.</summary>
/// <param name="Name">The name of its files.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Panels">Its panels.</param>
internal sealed record ReportFigure(string Name, string Caption, CurvePanel[] Panels);

/// <summary>The paper's eight result figures, in its order, and one for its theorem.</summary>
internal sealed class PaperFigures(Findings findings)
{
    public ReportFigure[] All() =>
    [
        new("1-qpsk-t8-ls", "QPSK in blocks of 8: ML against least squares.", Qpsk(Study.ShortQpsk, leftOut: "mmse")),
        new("2-qpsk-t20-ls", "QPSK in blocks of 20: ML against least squares.", Qpsk(Study.LongQpsk, leftOut: "mmse")),
        new("3-qpsk-t8-mmse", "QPSK in blocks of 8: ML against MMSE, which decides as least squares does.",
            Qpsk(Study.ShortQpsk, leftOut: "ls")),
        new("4-qpsk-t20-mmse", "QPSK in blocks of 20: ML against MMSE.", Qpsk(Study.LongQpsk, leftOut: "ls")),
        new("5-qpsk-nodes", "QPSK in blocks of 20: the nodes visited. The dotted line is the least possible, 4 × 19.",
            Nodes(Study.QpskNodes, 4 * (PaperExperiments.QpskSlots - 1))),
        new("6-16qam", "16-QAM in blocks of 12: ML against iterative MMSE, with a random pilot (left) and the corner (right).",
            SideBySide(Rates(findings[Study.QamRandomPilot]), Rates(findings[Study.QamCornerPilot]))),
        new("7-16qam-nodes", "16-QAM in blocks of 12, with the corner pilot: the nodes visited. The dotted line is 16 × 11.",
            Nodes(Study.QamNodes, 16 * (PaperExperiments.QamSlots - 1))),
        new("8-four-users",
            "Four QPSK users in blocks of 20, four slots of which are pilots. ml-iterative is the paper's scheme, and ml the " +
            "joint search with a small work budget.",
            Rates([.. findings[Study.FourUsersJointly], .. findings[Study.FourUsers]])),
        new("9-nodes-per-layer",
            "The theorem: nodes per layer of the sphere decoder that restarts with an infinite radius, as the array grows " +
            "and the SNR falls. The dotted line is the size of the constellation. " +
            "The theorem covers any fall slower than N^(-1/2).",
            [Theorem("QPSK", bitsPerSymbol: 2), Theorem("16-QAM", bitsPerSymbol: 4)]),
    ];

    private static CurvePanel[] SideBySide(CurvePanel[] left, CurvePanel[] right) =>
        [.. left.Zip(right).SelectMany(pair => new[] { pair.First, pair.Second })];

    private CurvePanel[] Qpsk(Study study, string leftOut) =>
        Rates(findings[study].Where(row => !row.Detector.StartsWith(leftOut, StringComparison.Ordinal)));

    private static CurvePanel[] Rates(IEnumerable<SweepRow> rows) =>
        (SweepFigure.Of(Measure.Ser, rows) with { Apart = true, Level = Findings.QuotedRate }).Panels();

    private CurvePanel[] Nodes(Study study, double least) =>
        (SweepFigure.Of(Measure.Nodes, findings[study]) with { Level = least }).Panels();

    private CurvePanel Theorem(string modulation, int bitsPerSymbol)
    {
        SweepRow first = findings[Study.SlowFall].First(row => row.BitsPerSymbol == bitsPerSymbol);
        string title = $"{modulation}, T = {first.BlockLength}, from {first.SnrDb} dB at N = {first.Antennas}";
        Curve[] curves =
        [
            new("SNR ∝ N^(-1/4)", Points(Study.SlowFall), CurveLooks.Spare[1]),
            new("SNR ∝ N^(-1/2)", Points(Study.FastFall), CurveLooks.Spare[0]),
        ];
        return new CurvePanel(title, "Antennas", "Nodes per layer", curves) { LogX = true, Level = 1 << bitsPerSymbol };

        CurvePoint[] Points(Study study) =>
        [
            .. from row in findings[study]
               where row.BitsPerSymbol == bitsPerSymbol
               let nodes = Findings.NodesPerLayer(row)
               select new CurvePoint(row.Antennas, nodes.Value, nodes.Low, nodes.High),
        ];
    }
}
