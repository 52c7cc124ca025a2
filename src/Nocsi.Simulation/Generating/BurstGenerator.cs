using System.Numerics;
using Nocsi.Ofdm;

namespace Nocsi.Simulation;

/// <summary>
/// A recording of OFDM bursts, with noise between them. Each burst has a flat channel, a start and a frequency offset of its own.
/// </summary>
internal sealed class BurstGenerator : Generator
{
    // The pause around a burst, in OFDM symbols. The burst starts anywhere in its second quarter.
    private const int PauseSymbols = 8;

    // A fifth of what the receiver searches, as from a decent oscillator.
    private const double OffsetShare = 0.2;

    private readonly OfdmFrame frame;
    private readonly OfdmTransmitter transmitter;
    private readonly BlockModel levels;
    private readonly int users, symbols, period;

    public BurstGenerator(Scenario scenario, OfdmFrame frame, int symbols, int threads)
        : base(scenario, threads, FewBlocks)
    {
        (this.frame, this.symbols, users) = (frame, symbols, scenario.Users);
        transmitter = new OfdmTransmitter(frame, users);
        if (scenario is not { Pusch: null, PilotSlots: null, Pilot: PilotChoice.Corner, BlockLengths: [], EbN0sDb: [] })
            throw new InvalidInputException("A frame fixes the pilots and the blocks, and takes an SNR. Leave the rest out.");
        if (scenario.Channel is not FlatChannel)
        {
            throw new InvalidInputException(
                $"The channel {scenario.Channel} needs a time scale, which a frame does not give. Choose a flat channel.");
        }

        if (symbols <= frame.HeaderSymbols)
        {
            throw new InvalidInputException(
                $"A burst of {symbols} payload symbols has no data. Give at least {frame.HeaderSymbols + 1}.");
        }

        levels = BlockModel.Of(scenario, new SweepPoint(Antennas, users, Only(scenario.SnrsDb, "SNRs")));
        levels.Check();

        // Readers take the longer axis for time.
        long length = Math.Max(transmitter.Length(symbols) + PauseSymbols * frame.SymbolLength, Antennas + 1);
        period = (double)length * Blocks * Math.Max(Antennas, users) is <= MaxRecordingSamples
            ? (int)length
            : throw new InvalidInputException(
                $"The recording would be past the limit of {MaxRecordingSamples:N0} samples. " +
                "Use fewer bursts, symbols or antennas.");
    }

    public override int BatchBlocks => (int)Blocks;

    public override string Description =>
        $"{Blocks:N0} bursts of {symbols} payload symbols on {Antennas} antennas at {levels.SnrDb} dB";

    private protected override IEnumerable<NamedArray> DrawArrays(long first, int count, CancellationToken cancellation)
    {
        int subcarriers = frame.DataBins.Length;
        Complex32[] received = Allocate<Complex32>(count, Antennas * period);
        Complex32[] channel = Allocate<Complex32>(count, users * Antennas);
        Complex[] sent = Allocate<Complex>(count, subcarriers * users * symbols);
        (var starts, var offsets) = (new long[count], new double[count]);
        ForEachBlock(count, () => DrawBurst, cancellation);

        (string, int) burst = ("burst", count), antenna = ("antenna", Antennas);
        (string, int)[] user = users > 1 ? [("user", users)] : [];
        yield return new("received", received, antenna, ("time", count * period));
        yield return new("sent", sent, [(NamedArray.Block, count * subcarriers), .. user, ("slot", symbols)]);
        yield return new("channel", channel, [burst, .. user, antenna]);
        yield return new("burst_start", starts, burst);
        yield return new("frequency_offset", offsets, burst);
        foreach (NamedArray array in Describe(levels))
            yield return array;

        void DrawBurst(int index)
        {
            var random = new BlockRandom();
            random.Start(BlockRandom.Combine(BlockRandom.Combine((ulong)Scenario.Seed, Antennas), first + index));
            int quarter = PauseSymbols * frame.SymbolLength / 4, start = quarter + random.NextIndex(quarter);
            starts[index] = (long)index * period + start;
            offsets[index] = OffsetShare * Math.Min(frame.MaxFrequencyOffset, 1) * (2 * random.NextUniform() - 1);
            DrawPayload(random, Row(sent, count, index));
            levels.Channel.DrawUsers(random, GridShape.OfBlock(Antennas, slots: 1), Row(channel, count, index));
            Complex32[] samples = Receive(random, Row(sent, count, index), Row(channel, count, index), start, offsets[index]);
            for (int row = 0; row < Antennas; row++)
                Row(samples, Antennas, row).CopyTo(received.AsSpan((row * count + index) * period));
        }
    }

    private void DrawPayload(BlockRandom random, Span<Complex> payload)
    {
        for (int at = 0; at < payload.Length; at++)
        {
            Constellation used = at % symbols < frame.HeaderSymbols ? Constellation.Bpsk : levels.Constellation;
            payload[at] = used.Points[random.NextIndex(used.Points.Length)];
        }
    }

    /// <summary>One burst with its pause, as <c>[antenna, time]</c>.</summary>
    private Complex32[] Receive(
        BlockRandom random, ReadOnlySpan<Complex> payload, ReadOnlySpan<Complex32> channel, int start, double offset)
    {
        Complex[] bursts = transmitter.Transmit(payload);
        (var samples, var signal, var turned) = (new Complex32[Antennas * period], new Complex32[period], new Complex32[period]);
        random.FillNormal(samples, (float)Math.Sqrt(levels.NoiseVariance));
        for (int user = 0; user < users; user++)
        {
            ReadOnlySpan<Complex> burst = Row(bursts, users, user);
            for (int time = 0; time < burst.Length; time++)
                signal[start + time] = (Complex32)(burst[time] * LinearArray.Turn(2 * offset * time / frame.FftSize));
            Mixing.Turn(signal, turned);
            Mixing.AddOuter(samples, channel.Slice(user * Antennas, Antennas), signal, turned);
        }

        random.FillNormal(signal, 1);
        Mixing.Turn(signal, turned);
        Mixing.AddOuter(samples, levels.DrawInterferer(Scenario.Seed), signal, turned);
        return samples;
    }
}
