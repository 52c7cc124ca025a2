using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Nr;
using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>Records received grids as one waveform <c>[antenna, time]</c>, with white noise and a frequency offset.</summary>
internal sealed class PracticeRadio
{
    private readonly WaveformOptions options;
    private readonly Numerology numerology;
    private readonly int firstSlot;
    private readonly long start, seed;
    private readonly double offset;

    /// <param name="schedule">Its slots must be consecutive.</param>
    /// <param name="options">With no start, one is drawn within the first slot's length.</param>
    /// <param name="offset">In Hz.</param>
    /// <param name="seed">The run's.</param>
    public PracticeRadio(PuschSchedule schedule, WaveformOptions options, double offset, long seed)
    {
        this.options = options;
        this.seed = seed;
        numerology = options.NumerologyAt(schedule.SubcarrierSpacing);
        this.offset = Math.Abs(offset) <= numerology.SampleRate / 2 ? offset : throw new InvalidInputException(
            $"{Named("frequency_offset")} is {offset} Hz. Give no more than half the sample rate.");
        using (var slots = new SlotQueue(schedule))
            firstSlot = slots.FirstSlot;
        start = options.Start ?? Random(antenna: -1).NextIndex(Numerology.Symbols * numerology.FftSize);
    }

    public string Description => $"a waveform at {numerology.SampleRate:0} Hz of ";

    /// <summary>The usual rate of a carrier: that of the shortest FFT of 2^n or 3 2^n that it fills to at most 85%.</summary>
    public static double UsualRate(int spacing, int prbs)
    {
        int size = Numerology.LeastFftSize;
        while (0.85 * size < PuschGrant.SubcarriersPerPrb * prbs)
            size = size == Numerology.LeastFftSize ? 2 * size : int.IsPow2(size) ? size / 2 * 3 : size / 3 * 4;
        return 1e3 * spacing * size;
    }

    public void CheckSize(long blocks, int antennas)
    {
        if (blocks > Generator.MaxRecordingSamples || (double)Length(blocks) * antennas > Generator.MaxRecordingSamples)
        {
            throw new InvalidInputException($"The waveform would be past the limit of {Generator.MaxRecordingSamples:N0} " +
                $"samples. Use fewer slots or antennas, or a lower {Named("sample_rate")}.");
        }
    }

    /// <summary>A recording with nothing in it yet. The FFT is unitary, so a subcarrier gets the same variance.</summary>
    public Complex32[] Noise(int blocks, int antennas, double variance)
    {
        int length = (int)Length(blocks);
        var samples = new Complex32[antennas * length];
        for (int antenna = 0; antenna < antennas; antenna++)
            Random(antenna).FillNormal(samples.AsSpan(antenna * length, length), (float)Math.Sqrt(variance));
        return samples;
    }

    /// <summary>One thread's way to add a block's <c>[antenna, symbol, subcarrier]</c> to the recording.</summary>
    public Action<int, Complex32[]> Recorder(Complex32[] recording, int antennas)
    {
        var modulator = new WaveformModulator(numerology.Spacing, options);
        (var samples, var rotation) = (new Complex32[numerology.SlotLength(0)], new Complex[numerology.SlotLength(0)]);
        return (block, grids) =>
        {
            int first = (int)BlockStart(block), length = numerology.SlotLength(firstSlot + block);
            double step = offset / numerology.SampleRate;
            Phasor.Ramp(rotation, Phasor.Of(step * first), step);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                modulator.Modulate(grids.AsSpan(grids.Length / antennas * antenna), firstSlot + block, samples);
                AddRotated(recording.AsSpan(recording.Length / antennas * antenna + first, length), samples, rotation);
            }
        };
    }

    public NamedArray[] Arrays(Complex32[] recording, int antennas) =>
    [
        new("received", recording, ("antenna", antennas), ("time", recording.Length / antennas)),
        NamedArray.Single("sample_rate", numerology.SampleRate),
        NamedArray.Single("carrier", options.CarrierFrequency),
        NamedArray.Single("prbs", (long)options.Prbs),
        NamedArray.Single("start", start),
        NamedArray.Single("frequency_offset", offset),
    ];

    [MethodImpl(Jit.Hot)]
    private static void AddRotated(Span<Complex32> sums, Complex32[] samples, Complex[] rotation)
    {
        for (int at = 0; at < sums.Length; at++)
            sums[at] = (Complex32)(sums[at] + samples[at] * rotation[at]);
    }

    private long BlockStart(long block) => start + numerology.SlotStart(firstSlot + block) - numerology.SlotStart(firstSlot);

    // A symbol's worth of noise follows the last slot.
    private long Length(long blocks) => BlockStart(blocks) + numerology.FftSize;

    private BlockRandom Random(int antenna)
    {
        var random = new BlockRandom();
        random.Start(BlockRandom.Combine(BlockRandom.Combine((ulong)seed, numerology.FftSize), antenna));
        return random;
    }
}
