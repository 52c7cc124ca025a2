using System.Numerics;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Streams a link's blocks into a file that <c>detect</c> reads with no further options.</summary>
internal sealed class GeneratedFile(string path, Link link, long seed) : IDisposable
{
    private const int SamplesPerBatch = 1 << 20;

    private readonly ArrayWriter writer = ArrayWriter.Create(path);

    public void Write(long blocks, int threads, ProgressDisplay progress, CancellationToken cancellation)
    {
        if (writer.IsTable)
        {
            throw new InvalidInputException(
                $"'{path}' would be a table, which suits no blocks of samples. End it in .npz, .mat or .npy.");
        }

        OutputAxis antenna = (AxisOrder.Antenna, link.Antennas), slot = (AxisOrder.Slot, link.Slots);
        OutputAxis[] user = link.Users > 1 ? [("user", link.Users)] : [];
        OutputArray<Complex32> received = writer.AddPerBlock<Complex32>("received", antenna, slot);
        OutputArray<Complex>? sent = writer.HoldsOneArray ? null : writer.AddPerBlock<Complex>("sent", [.. user, slot]);
        OutputArray<Complex>? channel = writer.HoldsOneArray ? null : writer.AddPerBlock<Complex>("channel", [.. user, antenna]);
        if (!writer.HoldsOneArray)
            AddDescription([.. user, slot]);

        int perBatch = (int)Math.Clamp(SamplesPerBatch / ((link.Antennas + link.Users) * (link.Slots + link.Users)), 1, blocks);
        var batch = new DrawnBatch(link, seed, perBatch, Math.Min(Math.Min(threads, Environment.ProcessorCount), perBatch));
        for (long first = 0; first < blocks; first += perBatch)
        {
            cancellation.ThrowIfCancellationRequested();
            progress.Report("Generating", first, blocks, "blocks");
            int count = (int)Math.Min(perBatch, blocks - first);
            batch.Draw(first, count);
            received.Append(batch.Received.AsSpan(0, count * received.BlockLength));
            sent?.Append(batch.Sent.AsSpan(0, count * sent.BlockLength));
            channel?.Append(batch.Channel.AsSpan(0, count * channel.BlockLength));
        }

        progress.Report("Writing", fraction: null);
        Interruption.Abandonable(writer.Commit, cancellation);
    }

    public void Dispose() => writer.Dispose();

    private void AddDescription(OutputAxis[] pilotAxes)
    {
        writer.AddWhole("pilots", link.Pilots.ForBlock(0), pilotAxes);
        if (!Constellation.Standard.Contains(link.Constellation))
            writer.AddWhole("constellation", link.Constellation.Points, ("point", link.Constellation.Points.Length));
        writer.AddScalar("noise_variance", link.NoiseVariance);
        writer.AddScalar("snr_db", link.SnrDb);
        writer.AddScalar("seed", seed);
        writer.AddText("modulation", link.Constellation.Name);
    }

    private sealed class DrawnBatch(Link link, long seed, int blocks, int threads)
    {
        private readonly BlockSource[] sources = [.. Enumerable.Range(0, threads).Select(_ => new BlockSource(link, seed))];

        public Complex32[] Received { get; } = new Complex32[blocks * link.Antennas * link.Slots];

        public Complex[] Sent { get; } = new Complex[blocks * link.Users * link.Slots];

        public Complex[] Channel { get; } = new Complex[blocks * link.Users * link.Antennas];

        public void Draw(long first, int count) => Parallel.For(0, threads, thread =>
        {
            var indices = new int[link.Users * link.Slots];
            for (int block = count * thread / threads; block < count * (thread + 1) / threads; block++)
                sources[thread].Draw(first + block, Row(Received, block), Row(Sent, block), indices, Row(Channel, block));
        });

        private Span<T> Row<T>(T[] values, int block) => values.AsSpan(values.Length / blocks * block, values.Length / blocks);
    }
}
