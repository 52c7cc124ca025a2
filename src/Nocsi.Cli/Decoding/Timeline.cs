using ScottPlot;
using ScottPlot.TickGenerators;

namespace Nocsi.Cli;

/// <summary>SNR and CRC over the slots of a capture of any length, in bounded memory.</summary>
internal sealed class Timeline
{
    private const int MaxPoints = 2000;
    private const int Bins = 64;
    private const int Outcomes = 3;

    // Failures are sampled apart, so that rare ones stay in the picture.
    private readonly Reservoir<(long Block, double SnrDb)> passes = new(MaxPoints), failures = new(MaxPoints);

    // [bin, outcome]. The bins double in width as the capture grows.
    private long[,] counts = new long[Bins, Outcomes];
    private long binWidth = 1, lastBlock;

    /// <summary>Counts one transmission, which has no SNR if its DM-RS was not found.</summary>
    public void Add(long block, bool passed, double? snrDb)
    {
        lastBlock = Math.Max(lastBlock, block);
        while (block / binWidth >= Bins)
            Widen();
        counts[block / binWidth, passed ? 0 : snrDb is null ? 2 : 1]++;
        if (snrDb is { } level && double.IsFinite(level))
            (passed ? passes : failures).Add((block, level));
    }

    public void AddPanels(Figure figure)
    {
        const string Axis = "Block (the slot's place in the input)";
        Plot snr = figure.AddPanel("SNR of each transmission", Axis, "SNR per antenna (dB)");
        snr.Add.Markers(Places(passes), MarkerShape.FilledCircle, size: 5, LinkPanels.Blue);
        snr.Add.Markers(Places(failures), MarkerShape.FilledTriangleDown, size: 8, LinkPanels.Red);
        double[] levels = [.. passes.Items.Concat(failures.Items).Select(point => point.SnrDb).DefaultIfEmpty()];
        snr.Axes.SetLimitsY(levels.Min() - 2, levels.Max() + 2);

        Plot crc = figure.AddPanel("CRC", Axis, $"Transmissions in {(binWidth == 1 ? "the slot" : $"{binWidth} slots")}");
        DrawCounts(crc);
        foreach (Plot panel in new[] { snr, crc })
        {
            panel.Axes.SetLimitsX(-1, (lastBlock / binWidth + 1) * binWidth);
            panel.Axes.Bottom.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
        }
    }

    private static Coordinates[] Places(Reservoir<(long Block, double SnrDb)> points) =>
        [.. points.Items.Select(point => new Coordinates(point.Block, point.SnrDb))];

    private void DrawCounts(Plot panel)
    {
        (string, Color)[] looks =
            [("CRC passed", LinkPanels.Blue), ("CRC failed", LinkPanels.Red), ("no DM-RS", Color.Gray(150))];
        var stacked = new long[Bins];
        foreach ((int outcome, (string label, Color colour)) in looks.Index())
        {
            List<Bar> bars = [];
            for (int bin = 0; bin < Bins; bin++)
            {
                if (counts[bin, outcome] == 0)
                    continue;
                bars.Add(new Bar
                {
                    Position = bin * binWidth + (binWidth - 1) / 2.0,
                    Size = 0.85 * binWidth,
                    ValueBase = stacked[bin],
                    Value = stacked[bin] + counts[bin, outcome],
                    FillColor = colour,
                    LineWidth = 0,
                });
                stacked[bin] += counts[bin, outcome];
            }

            panel.Add.Bars(bars);
            panel.Legend.ManualItems.Add(new LegendItem { LabelText = label, FillColor = colour });
        }

        panel.ShowLegend(Alignment.UpperCenter, Orientation.Horizontal);
        panel.Axes.SetLimitsY(0, 1.25 * Math.Max(stacked.Max(), 1));
        panel.Axes.Left.TickGenerator = new NumericAutomatic { IntegerTicksOnly = true };
    }

    private void Widen()
    {
        var merged = new long[Bins, Outcomes];
        for (int bin = 0; bin < Bins; bin++)
        {
            for (int outcome = 0; outcome < Outcomes; outcome++)
                merged[bin / 2, outcome] += counts[bin, outcome];
        }

        counts = merged;
        binWidth *= 2;
    }
}
