namespace Nocsi.Simulation;

/// <summary>Builds up a received slot one sender at a time, so that it holds only one sender's channel.</summary>
/// <param name="channel">That of every sender.</param>
/// <param name="shape">The slot's.</param>
/// <param name="random">Where the noise and the channels come from.</param>
/// <param name="maxSenders">The most that a slot has.</param>
internal sealed class SlotMixer(ChannelModel channel, GridShape shape, BlockRandom random, int maxSenders)
{
    private readonly Complex32[] vectors = new Complex32[maxSenders * shape.Antennas];
    private int senders, drawn;

    /// <summary><c>[antenna, symbol, subcarrier]</c>.</summary>
    public Complex32[] Received { get; } = new Complex32[shape.Length];

    /// <summary>Starts a slot of so many senders with its noise.</summary>
    public void Begin(int count, double noiseVariance)
    {
        senders = count;
        drawn = 0;
        random.FillNormal(Received, (float)Math.Sqrt(noiseVariance));
    }

    /// <summary>Draws the next sender's <c>[antenna, symbol, subcarrier]</c>.</summary>
    public void DrawChannel(Span<Complex32> gains) =>
        channel.DrawNextUser(random, new ChannelGrid(shape, drawn++, gains), vectors.AsSpan(0, senders * shape.Antennas));

    public void Add(ReadOnlySpan<Complex32> gains, ReadOnlySpan<Complex32> sent) => Mixing.AddFaded(Received, gains, sent);
}
