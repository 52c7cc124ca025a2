using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Cli;

/// <summary>Feeds a recording to the OFDM receiver, which hands back its blocks detected.</summary>
internal sealed class BurstBlocks : IBlockSource
{
    private readonly ArrayReader samples;

    public BurstBlocks(
        ArrayReader samples, OfdmFrame frame, Constellation constellation, OfdmOptions options, ProgressDisplay progress,
        CancellationToken cancellation)
    {
        (this.samples, Frame) = (samples, frame);
        bool isPipe = samples.Count is null, isSurveying = true;
        Stream = new OfdmReceiver(frame, constellation, options)
            .Open(Read, samples.ItemLength, isPipe ? null : () => samples.Position = 0, cancellation);
        isSurveying = false;
        Shape = new BlockShape(Stream.Blocks, options.Users, samples.ItemLength, Stream.Slots, Stream.DataSlots);

        int Read(Memory<Complex32> buffer)
        {
            if (isPipe)
                return Interruption.Abandonable(() => samples.Read(buffer.Span), cancellation);
            if (isSurveying)
                progress.Report("Finding bursts", samples.Position, samples.Count, "samples");
            return samples.Read(buffer.Span);
        }
    }

    public OfdmFrame Frame { get; }

    public OfdmStream Stream { get; }

    public BlockShape Shape { get; }

    public AxisOrder Order => samples.Order;

    public IEnumerable<string> Remarks() => Stream.Report.Remarks;
}
