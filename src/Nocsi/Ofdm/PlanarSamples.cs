namespace Nocsi.Ofdm;

/// <summary>A recording in memory, <c>[antenna, time]</c>, as a <see cref="SampleReader"/>.</summary>
internal sealed class PlanarSamples
{
    private readonly ReadOnlyMemory<Complex32> samples;
    private readonly int antennas, length;
    private int position;

    public PlanarSamples(ReadOnlyMemory<Complex32> samples, int antennas)
    {
        Limits.CheckAntennas(antennas);
        if (samples.Length % antennas != 0)
            throw new InvalidInputException($"{samples.Length} samples do not divide among {antennas} antennas. Check both.");
        this.samples = samples;
        this.antennas = antennas;
        length = samples.Length / antennas;
    }

    public int Read(Memory<Complex32> buffer)
    {
        int instants = Math.Min(buffer.Length / antennas, length - position);
        ReadOnlySpan<Complex32> from = samples.Span;
        Span<Complex32> to = buffer.Span;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            for (int time = 0; time < instants; time++)
                to[time * antennas + antenna] = from[antenna * length + position + time];
        }

        position += instants;
        return instants;
    }

    public void Rewind() => position = 0;
}
