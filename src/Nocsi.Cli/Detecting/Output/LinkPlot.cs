using System.Numerics;

namespace Nocsi.Cli;

/// <summary>The picture of <c>--plot</c>: each user's combined symbols, and the channel of the first burst or block.</summary>
internal sealed class LinkPlot
{
    private const int MaxSymbols = 6000;

    private readonly string path;
    private readonly Constellation constellation;
    private readonly Reservoir<(int User, Complex Value)> symbols = new(MaxSymbols);
    private ChannelView[] channels = [];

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

        for (int at = 0; at < batch.Combined.Length; at++)
        {
            if (result.Indices[at] >= 0)
                symbols.Add((at / result.Slots % result.Users, batch.Combined[at]));
        }
    }

    public void Save()
    {
        using var figure = new Figure(columns: channels.Length > 4 ? 6 : 3, panelWidth: 460, panelHeight: 440);
        foreach ((int user, ChannelView channel) in channels.Index())
        {
            string whose = channels.Length > 1 ? $", user {user}" : "";
            IEnumerable<Complex> own = symbols.Items.Where(symbol => symbol.User == user).Select(symbol => symbol.Value);
            figure.AddSymbols($"Combined symbols{whose}", constellation, (own, LinkPanels.Blue));
            figure.AddChannel(whose, channel);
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
        return ChannelView.OverSubcarriers(
            "burst 0", [.. blocks.Select(Centred)], result.Antennas,
            antenna => [.. blocks.Select(block => Gain(block, antenna))]);
    }
}
