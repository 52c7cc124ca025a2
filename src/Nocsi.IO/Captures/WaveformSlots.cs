using Nocsi.Nr;
using Nocsi.Ofdm;
using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>The slots of a waveform, in a file or in memory.</summary>
internal sealed class WaveformSlots : CaptureSource, IDisposable
{
    private readonly WaveformDemodulator demodulator;
    private readonly long? length;
    private CancellationToken reading;

    private WaveformSlots(
        CapturePlan plan, CaptureOptions options, int antennas, long? length,
        Func<Memory<Complex32>, CancellationToken, int> read, CancellationToken cancellation)
    {
        CaptureOptions.Refuse("is for grids, and not for a waveform. Leave it out.", ("fft_order", options.FftOrder));
        var waveform = new WaveformOptions
        {
            Prbs = options.Prbs ?? throw new InvalidInputException(
                $"A waveform needs {Named("prbs")}. Give the carrier's width in resource blocks."),
            SampleRate = options.SampleRate ?? throw new InvalidInputException(
                $"The waveform does not state its sample rate. Give it in Hz, as in {Named("sample_rate", 23040000)}."),
            CarrierFrequency = options.Carrier ?? 0,
            Start = options.Start,
            Mirror = options.Mirror,
        };
        int Pull(Memory<Complex32> buffer) => read(buffer, reading);
        demodulator = plan.Schedule is { } schedule
            ? new WaveformDemodulator(schedule, waveform, Pull, antennas, cancellation)
            : new WaveformDemodulator(plan.Configuration!, waveform, Pull, antennas, cancellation);
        Shape = new SlotShape(antennas, PuschConfiguration.SymbolsPerSlot, demodulator.Subcarriers);
        this.length = length;
    }

    public override SlotShape Shape { get; }

    public override double? Fraction => (double)demodulator.Position / length;

    public override long? Start => demodulator.Start;

    public override IEnumerable<FitWarning> Warnings => demodulator.Warnings;

    public static WaveformSlots Of(ArrayReader samples, CapturePlan plan, CaptureOptions options, CancellationToken cancellation)
    {
        int Read(Memory<Complex32> buffer, CancellationToken token) => ReadFrom(samples, () => samples.Read(buffer.Span), token);
        return new(plan, options, samples.ItemLength, samples.Count, Read, cancellation);
    }

    public static WaveformSlots Of(CaptureInput input, CapturePlan plan, CaptureOptions options, CancellationToken cancellation)
    {
        var samples = new PlanarSamples(input.Samples, input.Antennas);
        long length = input.Samples.Length / input.Antennas;
        return new(plan, options, input.Antennas, length, (buffer, _) => samples.Read(buffer), cancellation);
    }

    public override void Read(SlotBatch batch, int most, CancellationToken cancellation)
    {
        reading = cancellation;
        Memory<Complex32> room = batch.Room(most * Shape.Length);
        batch.Removed = batch.Removed.Length < most ? new SlotOffset[most] : batch.Removed;
        batch.Grids = room[..(demodulator.Read(room.Span, batch.Removed.AsSpan(0, most)) * Shape.Length)];
    }

    public void Dispose() => demodulator.Dispose();
}
