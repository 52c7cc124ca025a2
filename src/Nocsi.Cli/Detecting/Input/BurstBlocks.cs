using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Cli;

/// <summary>Feeds a recording to the OFDM receiver, which hands back its blocks detected.</summary>
internal sealed class BurstBlocks : IBlockSource
{
    private readonly ArrayReader samples;
    private readonly OfdmFrame frame;
    private readonly OfdmReception stream;

    public BurstBlocks(
        ArrayReader samples, OfdmFrame frame, Constellation constellation, OfdmOptions options, ProgressDisplay progress,
        CancellationToken cancellation)
    {
        (this.samples, this.frame) = (samples, frame);
        bool isPipe = samples.Count is null, isSurveying = true;
        stream = new OfdmReceiver(frame, constellation, options)
            .Open(Read, samples.ItemLength, isPipe ? null : () => samples.Position = 0, cancellation);
        isSurveying = false;
        Shape = new BlockShape(stream.Blocks, options.Users, samples.ItemLength, stream.Slots, stream.DataSlots);

        int Read(Memory<Complex32> buffer)
        {
            if (isPipe)
                return Interruption.Abandonable(() => samples.Read(buffer.Span), cancellation);
            if (isSurveying)
                progress.Report("Finding bursts", samples.Position, samples.Count, "samples");
            return samples.Read(buffer.Span);
        }
    }

    public BlockShape Shape { get; }

    public AxisOrder Order => samples.Order;

    public RunReport Detect(RunOutputs outputs, CancellationToken cancellation)
    {
        while (stream.Next() is { } part)
            outputs.Add(new DetectedBatch(part.Detection, part.Combined.ToArray(), part, frame));
        OfdmReport report = stream.Report;
        return new RunReport(
            report.Detector, report.DetectTime, report.SnrDb, report.Evm, report.Warnings, report.RemarksIn(Flags.Wording));
    }
}
