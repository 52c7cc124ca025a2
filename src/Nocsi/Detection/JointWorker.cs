using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The detector <c>joint</c> for plain blocks, whose channel may drift. A block is a grid of one row, so that its slots lie along
/// the vectors. It reports the channel of the last slot, and as the objective the energy that symbols and channel explain.
/// </summary>
internal sealed unsafe class JointWorker(Constellation constellation, int slots, int users, DetectorOptions options)
    : IBlockWorker
{
    // Samples within this factor of 1 need no scale, and so neither does a noise variance that is given.
    private const double PlainRange = 1e15;

    private readonly GridWorker worker = new([.. Enumerable.Repeat(constellation, users)], GridMethod.Joint, options.Width);
    private readonly GridKnowledge told = new() { NoiseVariance = options.NoiseVariance };
    private Complex32[] channel = [];

    public void Detect(Batch batch, int firstBlock, int count)
    {
        GridReceiver.CheckAntennas(batch.Antennas);
        if (channel.Length != users * batch.Antennas * slots)
            channel = new Complex32[users * batch.Antennas * slots];
        for (int block = firstBlock; block < firstBlock + count; block++)
        {
            batch.Cancellation.ThrowIfCancellationRequested();
            Detect(batch, block);
        }
    }

    private void Detect(Batch batch, int block)
    {
        (SampleBlock samples, DetectionResult result) = (batch.Samples(block), batch.Result);
        double scale = samples.CheckedScale(block) is (> PlainRange or < 1 / PlainRange) and var needed ? needed : 1;
        try
        {
            worker.Prepare(new KnownElements(batch.Pilots.ForBlock(block), default, slots), symbols: 1, samples.Antennas);
        }
        catch (InvalidInputException fault)
        {
            throw new InvalidInputException(block, $"cannot be detected by joint. {fault.Message}");
        }

        int length = samples.Antennas * slots;
        ReadOnlySpan<Complex32> values = samples.IsDouble
            ? worker.Narrow(new ReadOnlySpan<Complex>(samples.Start, length), scale)
            : worker.Narrow(new ReadOnlySpan<Complex32>(samples.Start, length), scale);
        GridKnowledge scaled = scale != 1 && told.NoiseVariance is { } noise
            ? new() { NoiseVariance = Math.Min(noise * scale * scale, double.MaxValue) }
            : told;
        worker.Receive(values, scaled, default, result.BitsPerSymbol, batch.Cancellation);
        worker.Receiver.WriteIndices(result.IndexRows[block]);
        worker.Receiver.WriteChannel(channel);
        worker.WriteLlr(result.LlrRows[block], result.BitsPerSymbol);
        for (int row = 0; row < users * samples.Antennas; row++)
            result.ChannelRows[block][row] = (Complex)channel[(row + 1) * slots - 1] / scale;

        double energy = samples.Energy();
        double rest = Unexplained(values, result.IndexRows[block], batch.Pilots.ForBlock(block)) / scale / scale;
        batch.Finish(block, new Verdict(Math.Max(energy - rest, 0), energy, UpperBound: energy, Proven: false, Nodes: 0));
    }

    [MethodImpl(Jit.Hot)]
    private double Unexplained(ReadOnlySpan<Complex32> samples, ReadOnlySpan<int> indices, ReadOnlySpan<Complex> pilots)
    {
        double sum = 0;
        for (int at = 0; at < samples.Length; at++)
        {
            Complex rest = samples[at];
            for (int user = 0, place = at % slots; user < users; user++, place += slots)
            {
                Complex symbol = indices[place] < 0 ? pilots[place] : constellation.Points[indices[place]];
                rest -= channel[user * samples.Length + at] * symbol;
            }

            sum += rest.Energy();
        }

        return sum;
    }
}
