using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>Consecutive slots on their way from a <see cref="CaptureSource"/> to the receiver.</summary>
internal sealed class SlotBatch
{
    private Complex32[] buffer = [];

    public long FirstBlock { get; set; }

    /// <summary><c>[block, antenna, symbol, subcarrier]</c>.</summary>
    public ReadOnlyMemory<Complex32> Grids { get; set; }

    /// <summary>What a demodulator took out of each slot. Empty for grids.</summary>
    public SlotOffset[] Removed { get; set; } = [];

    /// <summary>The batch's own memory.</summary>
    public Memory<Complex32> Room(int length)
    {
        buffer = buffer.Length < length ? new Complex32[length] : buffer;
        return buffer.AsMemory(0, length);
    }
}

/// <summary>Gives the slots of a capture in order, in the form that a receiver takes.</summary>
internal abstract class CaptureSource
{
    public abstract SlotShape Shape { get; }

    /// <summary>The number of slots, where it is known beforehand.</summary>
    public virtual long? Count => null;

    /// <summary>How much of the input has been read, where <see cref="Count"/> does not tell.</summary>
    public virtual double? Fraction => null;

    /// <summary>The sample at which a waveform's block 0 starts.</summary>
    public virtual long? Start => null;

    public virtual IEnumerable<FitWarning> Warnings => [];

    /// <summary>Sets the batch's grids to the next slots, no more than <paramref name="most"/>, and to none at the end.</summary>
    public abstract void Read(SlotBatch batch, int most, CancellationToken cancellation);

    /// <summary>A pipe may wait for ever, so its read is left behind on cancellation.</summary>
    public static int ReadFrom(ArrayReader reader, Func<int> read, CancellationToken cancellation) =>
        reader.Count is null ? Task.Run(read, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult() : read();
}
