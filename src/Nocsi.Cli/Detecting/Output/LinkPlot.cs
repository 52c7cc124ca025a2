using System.Numerics;
using ScottPlot;
using ScottPlot.Plottables;

namespace Nocsi.Cli;

/// <summary>The picture of <c>--plot</c>: each user's combined symbols, and the channel of the first burst or block.</summary>
internal sealed class LinkPlot
{
    private const int MaxSymbols = 6000;
    private const int MaxAntennasDrawn = 8;
    private const double GainRangeDb = 60;

    private readonly string path;
    private readonly Constellation constellation;
    private readonly Random random = new(1);
    private readonly List<(int User, Complex Value)> symbols = [];
    private ChannelView[] channels = [];
    private long seen;

    public LinkPlot(string path, Constellation constellation)
    {
        Figure.CheckPath(path);
        (this.path, this.constellation) = (path, constellation);
    }

    public void Add(DetectedBatch batch)
    {
        DetectionResult result = batch.Result;
        if (channels.Length == 0)
            channels = [.. Enumerable.Range(0, result.Users).Select(user => ViewOf(batch, user))];

        // Reservoir sampling keeps an even share of a long run.
        for (int at = 0; at < batch.Combined.Length; at++)
        {
            if (result.Indices[at] < 0)
                continue;
            (int, Complex) symbol = (at / result.Slots % result.Users, batch.Combined[at]);
            if (seen++ < MaxSymbols)
                symbols.Add(symbol);
            else if (random.NextInt64(seen) is < MaxSymbols and var place)
                symbols[(int)place] = symbol;
        }
    }

    public void Save()
    {
        using var figure = new Figure(columns: channels.Length > 4 ? 6 : 3, panelWidth: 460, panelHeight: 440);
        foreach ((int user, ChannelView channel) in channels.Index())
        {
            string whose = channels.Length > 1 ? $", user {user}" : "";
            DrawSymbols(figure.AddPanel($"Combined symbols{whose}", "In-phase", "Quadrature"), user);
            DrawGain(figure.AddPanel($"Channel gain{whose}, {channel.Scope}", channel.Axis, "Gain (dB)"), channel);
            DrawPhase(figure.AddPanel($"Channel phase{whose}, {channel.Scope}", channel.Axis, "Phase (rad)"), channel);
        }

        figure.Save(path);
    }

    private static ChannelView ViewOf(DetectedBatch batch, int user)
    {
        DetectionResult result = batch.Result;
        Complex Gain(int block, int antenna) => result.Channel[(block * result.Users + user) * result.Antennas + antenna];

        int[] antennas = [.. Enumerable.Range(0, result.Antennas)];
        if (batch.Frame is not { } frame)
            return new ChannelView("block 0", "Antenna", antennas, [[.. antennas.Select(antenna => Gain(0, antenna))]]);

        int Centred(int block) => (frame.DataBins[block] + frame.FftSize / 2) % frame.FftSize - frame.FftSize / 2;
        int[] blocks = [.. Enumerable.Range(0, result.Blocks).OrderBy(Centred)];
        string drawn = antennas.Length > MaxAntennasDrawn ? $"each of {MaxAntennasDrawn} antennas" : "each antenna";
        return new ChannelView(
            "burst 0",
            $"Subcarrier (a colour for {drawn})",
            [.. blocks.Select(Centred)],
            [.. antennas.Take(MaxAntennasDrawn).Select(antenna => blocks.Select(block => Gain(block, antenna)).ToArray())]);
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

    private void DrawSymbols(Plot panel, int user)
    {
        static Coordinates[] Places(IEnumerable<Complex> values) =>
            [.. values.Select(value => new Coordinates(value.Real, value.Imaginary))];

        // The far outliers of a faded block would only be cut off.
        double reach = 1.5 * constellation.Corner.Magnitude;
        Coordinates[] cloud = Places(
            symbols.Where(symbol => symbol.User == user && symbol.Value.Magnitude < 2 * reach).Select(symbol => symbol.Value));
        panel.Add.Markers(cloud, MarkerShape.FilledCircle, size: 3, Color.FromHex("#0072B2").WithOpacity(0.5));
        panel.Add.Markers(Places(constellation.Points.ToArray()), MarkerShape.Cross, size: 8, Colors.Black);
        panel.Axes.SetLimits(-reach, reach, -reach, reach);
        panel.Axes.SquareUnits();
    }

    /// <summary>One user's channel: a curve over the antennas, or one for each antenna over the subcarriers.</summary>
    private sealed record ChannelView(string Scope, string Axis, int[] Places, Complex[][] Curves);
}
