using System.Diagnostics;
using System.Numerics;
using Nocsi.IO;
using Nocsi.Ofdm;

namespace Nocsi.Cli;

/// <summary>Detects stored blocks. Each thread reads, detects and writes batches of its own, so the three overlap.</summary>
internal sealed class BlockRun(StoredBlocks blocks, Constellation constellation, DetectorOptions options, bool learnsNoise)
    : IBlockSource
{
    public BlockShape Shape => blocks.Shape;

    public AxisOrder Order => blocks.Order;

    public RunReport Detect(RunOutputs outputs, CancellationToken cancellation)
    {
        DetectorOptions settings = options;
        BlockBatch? first = null;
        BlockBatch First() => first ??= blocks.Peek(NoiseModel.BlocksToLearn(Shape.Antennas, Shape.Slots), cancellation);
        if (learnsNoise)
        {
            outputs.Announce("Learning the noise");
            var learner = new Detector(constellation, First().Pilots, options);
            settings = options with { Noise = First().EstimateNoise(learner, cancellation) };
        }

        if (options is { Kind: DetectorKind.MlFading } and ({ ChannelCovariance: null } or { NoiseVariance: null }))
        {
            outputs.Announce("Learning the fading");
            FadingStatistics fading = First().EstimateFading(new Detector(constellation, First().Pilots, settings), cancellation);
            settings = settings with { ChannelCovariance = fading.Covariance, NoiseVariance = fading.NoiseVariance };
        }

        var sizer = new BatchSizer(Shape, options.Threads);
        return new Pipeline(blocks, constellation, settings with { Threads = 1 }, sizer, outputs).Run(cancellation);
    }

    private sealed class Pipeline(
        StoredBlocks blocks, Constellation constellation, DetectorOptions options, BatchSizer sizer, RunOutputs outputs)
        : OrderedPipeline<BlockBatch>(sizer.Threads, sizer.Batches)
    {
        private readonly (Detector? Detector, TimeSpan Time)[] byThread = new (Detector?, TimeSpan)[sizer.Threads];
        private readonly FitCheck check = new(constellation, options);
        private readonly LinkQuality quality = new(constellation, options);

        public RunReport Run(CancellationToken cancellation)
        {
            RunAll(cancellation);
            outputs.Announce("Checking the fit");
            DetectorInfo info = options.Kind is { } kind ? DetectorInfo.Of(kind) : DetectorInfo.DefaultFor(blocks.Shape.Users);

            // A channel from a few slots is too noisy to tell the SNR by, and one that follows the samples hides their errors.
            bool isRough = info.IsPilotOnly || info.Kind == DetectorKind.Dpsk;
            bool follows = info.Kind is DetectorKind.Joint or DetectorKind.MlFading or DetectorKind.Dpsk;
            return new RunReport(
                info.Kind, byThread.Max(thread => thread.Time), isRough ? null : quality.SnrDb,
                follows ? null : quality.Evm, check.Warnings(cancellation), blocks.Remarks());
        }

        protected override bool Claim(BlockBatch batch, CancellationToken cancellation) =>
            blocks.Claim(batch, sizer.Blocks(blocks.Position), cancellation);

        protected override void Work(BlockBatch batch, int thread, CancellationToken cancellation)
        {
            StoredBlocks.Fill(batch);
            long start = Stopwatch.GetTimestamp();
            Detector detector = byThread[thread].Detector?.WithPilots(batch.Pilots)
                ?? new Detector(constellation, batch.Pilots, options);
            batch.Detect(detector, cancellation);
            TimeSpan time = Stopwatch.GetElapsedTime(start);
            byThread[thread] = (detector, byThread[thread].Time + time);
            sizer.Took(batch.Count, time);
        }

        protected override void Deliver(BlockBatch batch)
        {
            quality.AddChannels(batch.Result);
            Complex[] combined = outputs.NeedsCombined ? quality.Combine(batch.Widened(), batch.Result) : [];
            outputs.Add(new DetectedBatch(batch.Result, combined));
            batch.AddTo(check, outputs.LastSent);
        }
    }
}
