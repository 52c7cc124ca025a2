using System.Numerics;
using Nocsi.Nr;
using Nocsi.Ofdm;

namespace Nocsi.Tests.Nr;

/// <summary>Slots of random transport blocks as a radio would record them, and their way back through the demodulator.</summary>
/// <param name="Rows">By rising block.</param>
internal sealed record TestWaveform(params PuschTransmission[] Rows)
{
    public int Spacing { get; init; } = 30;

    public int FftSize { get; init; } = 256;

    public int Prbs { get; init; } = 11;

    public int GridFirstPrb { get; init; }

    public int Antennas { get; init; } = 2;

    public int Start { get; init; } = 1000;

    public double Carrier { get; init; } = 3_489_420_000;

    public double SnrDb { get; init; } = 20;

    public int Seed { get; init; } = 1;

    /// <summary>In spacings, by the time in slots.</summary>
    public Func<double, double> Offset { get; init; } = _ => 0;

    /// <summary>In samples, by the time in slots.</summary>
    public Func<double, double> Delay { get; init; } = _ => 0;

    /// <summary>Each block's amplitude.</summary>
    public Func<long, double> Level { get; init; } = _ => 1;

    /// <summary>The delay of a second path, 6 dB down, in prefixes.</summary>
    public double? Echo { get; init; }

    public Complex Dc { get; init; }

    public WaveformOptions Options => new() { Prbs = Prbs, SampleRate = 1e3 * Spacing * FftSize, CarrierFrequency = Carrier };

    public PuschSchedule Schedule => new(Spacing, Rows, GridFirstPrb);

    /// <summary>The same grant in the given blocks, at 30 kHz.</summary>
    public static TestWaveform Of(PuschGrant grant, IEnumerable<int> blocks, int firstSlot = 17) =>
        new([.. blocks.Select(block => new PuschTransmission(block, (firstSlot + block) % 20, grant))]);

    /// <summary><c>[antenna, time]</c>.</summary>
    public Complex32[] Record()
    {
        var random = new Random(Seed);
        var modulator = new WaveformModulator(Spacing, Options);
        Numerology timing = modulator.Numerology;
        int perFrame = 10 * Spacing / 15, firstSlot = (int)((Rows[0].Slot - Rows[0].Block % perFrame + perFrame) % perFrame);
        long BlockStart(long block) => Start + timing.SlotStart(firstSlot + block) - timing.SlotStart(firstSlot);
        long blocks = Rows[^1].Block + 1;
        int length = (int)(BlockStart(blocks) + Math.Max(Delay(blocks), 0)) + timing.Prefix, width = 12 * Prbs;
        var sums = new Complex[Antennas * length];
        foreach (IGrouping<long, PuschTransmission> rows in Rows.GroupBy(row => row.Block))
        {
            PuschConfiguration slot = SlotOf(rows);
            var layers = new Complex32[slot.Layers * 14 * width];
            new PuschTransmitter(slot, width).Transmit(Bytes(rows.Key, slot), layers);
            int shift = (int)Math.Round(Delay(rows.Key + 0.5));
            for (int at = 0; at < layers.Length; at++)
            {
                double rest = Delay(rows.Key + (at / width % 14 + 0.5) / 14) - shift;
                layers[at] = (Complex32)(layers[at] * Phasor.Of(-rest * (at % width - width / 2) / FftSize) * Level(rows.Key));
            }

            var samples = new Complex32[timing.SlotLength(slot.Slot)];
            for (int layer = 0; layer < slot.Layers; layer++)
            {
                modulator.Modulate(layers.AsSpan(layer * 14 * width), slot.Slot, samples);
                for (int antenna = 0; antenna < Antennas; antenna++)
                {
                    Span<Complex> target = sums.AsSpan(antenna * length + (int)BlockStart(rows.Key) + shift);
                    Add(samples, Phasor.Of(1.0 * antenna * layer / Antennas + 0.37 * antenna * antenna), target);
                    if (Echo is { } echo)
                        Add(samples, 0.5 * Phasor.Of(random.NextDouble()), target[(int)(echo * timing.Prefix)..]);
                }
            }
        }

        var recording = new Complex32[sums.Length];
        double cycles = 0;
        for (int time = 0; time < length; time++)
        {
            cycles += Offset((time - Start) / (15.0 * FftSize)) / FftSize;
            Complex rotation = Phasor.Of(cycles);
            for (int at = time; at < sums.Length; at += length)
                recording[at] = (Complex32)(sums[at] * rotation + Dc + TestSlots.Noise(random, -SnrDb));
        }

        return recording;
    }

    public WaveformDemodulator Demodulator(Complex32[] samples, WaveformOptions? options = null) =>
        new(Schedule, options ?? Options, new PlanarSamples(samples, Antennas).Read, Antennas);

    /// <summary>
    /// For each row: whether its bytes came back, the delay in samples, the offset in spacings, and the SNR in dB.
    /// </summary>
    public List<(bool IsRight, double Delay, double Offset, double SnrDb)> Decode(WaveformDemodulator demodulator)
    {
        List<(bool, double, double, double)> results = [];
        var grid = new Complex32[Antennas * 14 * demodulator.Subcarriers];
        var removed = new SlotOffset[1];
        foreach (IGrouping<long, PuschTransmission> rows in Rows.GroupBy(row => row.Block))
        {
            while (demodulator.Blocks <= rows.Key)
                Assert.Equal(1, demodulator.Read(grid, removed));
            PuschConfiguration slot = SlotOf(rows);
            PuschResult result = new PuschReceiver(slot, Antennas, 14, demodulator.Subcarriers).Decode(grid);
            for (int grant = 0; grant < slot.Grants.Count; grant++)
            {
                ReadOnlySpan<byte> bytes = result.TransportBlock(0, grant);
                results.Add((
                    bytes.SequenceEqual(Bytes(rows.Key, slot).AsSpan(grant * slot.TransportBlockBytes, bytes.Length)),
                    (result.Delay[grant] + removed[0].Delay) * Options.SampleRate,
                    (result.FrequencyOffset[grant] + removed[0].FrequencyOffset) / (1e3 * Spacing), result.SnrDb[grant]));
            }
        }

        Assert.Equal(0, demodulator.Read(grid, removed));
        return results;
    }

    private static void Add(Complex32[] samples, Complex gain, Span<Complex> target)
    {
        for (int at = 0; at < samples.Length; at++)
            target[at] += gain * samples[at];
    }

    private PuschConfiguration SlotOf(IEnumerable<PuschTransmission> rows) =>
        new(Spacing, rows.First().Slot, rows.Select(row => row.Grant)) { GridFirstPrb = GridFirstPrb };

    private byte[] Bytes(long block, PuschConfiguration slot)
    {
        var bytes = new byte[slot.Grants.Count * slot.TransportBlockBytes];
        new Random((int)(1000 * Seed + block)).NextBytes(bytes);
        return bytes;
    }
}
