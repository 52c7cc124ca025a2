using System.Numerics;
using ScottPlot;
using ScottPlot.Plottables;

namespace Nocsi.Cli;

/// <summary>One user's channel: a curve over the antennas, or one for each antenna over the subcarriers.</summary>
internal sealed record ChannelView(string Scope, string Axis, int[] Places, Complex[][] Curves)
{
    private const int MaxAntennasDrawn = 8;

    /// <summary>Takes the curves of the first few antennas.</summary>
    public static ChannelView OverSubcarriers(string scope, int[] subcarriers, int antennas, Func<int, Complex[]> curve)
    {
        string drawn = antennas > MaxAntennasDrawn ? $"each of {MaxAntennasDrawn} antennas" : "each antenna";
        Complex[][] curves = [.. Enumerable.Range(0, Math.Min(antennas, MaxAntennasDrawn)).Select(curve)];
        return new ChannelView(scope, $"Subcarrier (a colour for {drawn})", subcarriers, curves);
    }
}

/// <summary>The panels that show a link: its symbols and its channel.</summary>
internal static class LinkPanels
{
    private const double GainRangeDb = 60;

    public static Color Blue => Color.FromHex("#0072B2");

    public static Color Red => Color.FromHex("#D55E00");

    /// <summary>Adds a panel of the gain and one of the phase. <paramref name="whose"/> is as in <c>, user 1</c>.</summary>
    public static void AddChannel(this Figure figure, string whose, ChannelView channel)
    {
        DrawGain(figure.AddPanel($"Channel gain{whose}, {channel.Scope}", channel.Axis, "Gain (dB)"), channel);
        DrawPhase(figure.AddPanel($"Channel phase{whose}, {channel.Scope}", channel.Axis, "Phase (rad)"), channel);
    }

    /// <summary>Adds a panel with clouds of symbols, and the points over them.</summary>
    public static void AddSymbols(
        this Figure figure, string title, Constellation constellation, params (IEnumerable<Complex>, Color)[] clouds)
    {
        static Coordinates[] Places(IEnumerable<Complex> values) =>
            [.. values.Select(value => new Coordinates(value.Real, value.Imaginary))];

        Plot panel = figure.AddPanel(title, "In-phase", "Quadrature");

        // The far outliers of a faded block would only be cut off.
        double reach = 1.5 * constellation.Corner.Magnitude;
        foreach ((IEnumerable<Complex> symbols, Color colour) in clouds)
        {
            Coordinates[] cloud = Places(symbols.Where(symbol => symbol.Magnitude < 2 * reach));
            panel.Add.Markers(cloud, MarkerShape.FilledCircle, size: 3, colour.WithOpacity(0.5));
        }

        panel.Add.Markers(Places(constellation.Points.ToArray()), MarkerShape.Cross, size: 8, Colors.Black);
        panel.Axes.SetLimits(-reach, reach, -reach, reach);
        panel.Axes.SquareUnits();
    }

    private static void DrawGain(Plot panel, ChannelView channel)
    {
        double largest = channel.Curves.SelectMany(curve => curve).Max(gain => gain.Magnitude);
        double top = largest > 0 ? 20 * Math.Log10(largest) : 0;
        double Decibels(Complex gain) => Math.Max(20 * Math.Log10(gain.Magnitude), top - GainRangeDb);

        DrawCurves(panel, channel, Decibels, joined: channel.Curves.Length > 1);
        panel.Axes.SetLimitsY(Math.Min(channel.Curves.SelectMany(curve => curve).Min(Decibels), top - 10) - 2, top + 2);
    }

    private static void DrawPhase(Plot panel, ChannelView channel)
    {
        // The delay that all antennas share would wind every curve round many times.
        if (channel.Curves is [var reference, _, ..])
        {
            channel = channel with { Curves = [.. channel.Curves.Select(curve => curve.Zip(reference, Against).ToArray())] };
            panel.Axes.Left.Label.Text = "Phase against antenna 0 (rad)";
        }

        DrawCurves(panel, channel, gain => gain.Phase, joined: false);
        panel.Axes.SetLimitsY(-3.4, 3.4);

        static Complex Against(Complex gain, Complex reference) => gain * Complex.Conjugate(reference);
    }

    private static void DrawCurves(Plot panel, ChannelView channel, Func<Complex, double> value, bool joined)
    {
        foreach (Complex[] curve in channel.Curves)
        {
            Scatter line =
                panel.Add.Scatter(channel.Places.Zip(curve, (place, gain) => new Coordinates(place, value(gain))).ToArray());
            (line.LineWidth, line.MarkerSize) = (joined ? 1 : 0, 4);
        }

        panel.Axes.SetLimitsX(channel.Places[0] - 1, channel.Places[^1] + 1);
        panel.Axes.Bottom.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic { IntegerTicksOnly = true };
    }
}
