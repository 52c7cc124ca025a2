using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>
/// Some blocks <c>[block, antenna, slot]</c> in their stored precision, and their result. Its memory is reused.
/// </summary>
internal sealed class BlockBatch
{
    private Complex32[] singles = [];
    private Complex[] doubles = [];
    private DetectionResult? result;
    private int antennas, blockLength;

    /// <summary>The number of its first block in the input.</summary>
    public long First { get; set; }

    public int Count { get; set; }

    public Pilots Pilots { get; set; } = null!;

    /// <summary>Where the samples are still to be read from, if they are.</summary>
    public ArrayReader? Reader { get; set; }

    public DetectionResult Result => result ?? throw new InvalidOperationException("The batch is not detected yet.");

    private bool IsDouble => doubles.Length > 0;

    private Span<Complex32> Singles => singles.AsSpan(0, Count * blockLength);

    private Span<Complex> Doubles => doubles.AsSpan(0, Count * blockLength);

    /// <summary>Reads up to this many blocks, and sets <see cref="Count"/>.</summary>
    public void Read(ArrayReader reader, int blocks)
    {
        MakeRoom(reader, blocks);
        Count = IsDouble ? reader.Read(Doubles) : reader.Read(Singles);
    }

    /// <summary>Takes its blocks from <see cref="First"/> on out of a batch that starts the input.</summary>
    public void CopyFrom(BlockBatch head, ArrayReader reader, int blocks)
    {
        MakeRoom(reader, blocks);
        if (IsDouble)
            head.Doubles.Slice((int)First * blockLength, Doubles.Length).CopyTo(Doubles);
        else
            head.Singles.Slice((int)First * blockLength, Singles.Length).CopyTo(Singles);
    }

    public void Detect(Detector detector, CancellationToken cancellation)
    {
        try
        {
            result = IsDouble
                ? detector.Detect(Doubles, antennas, result, cancellation)
                : detector.Detect(Singles, antennas, result, cancellation);
        }
        catch (InvalidInputException error) when (error.Block is not null)
        {
            throw error.CountedFrom(First);
        }
    }

    public NoiseModel EstimateNoise(Detector detector, CancellationToken cancellation) => IsDouble
        ? detector.EstimateNoise(Doubles, antennas, cancellation)
        : detector.EstimateNoise(Singles, antennas, cancellation);

    public FadingStatistics EstimateFading(Detector detector, CancellationToken cancellation) => IsDouble
        ? detector.EstimateFading(Doubles, antennas, cancellation)
        : detector.EstimateFading(Singles, antennas, cancellation);

    public void AddTo(FitCheck check, ReadOnlySpan<Complex> sent)
    {
        if (IsDouble)
            check.Add(Doubles, antennas, Pilots, sent);
        else
            check.Add(Singles, antennas, Pilots, sent);
    }

    public ReadOnlySpan<Complex> Widened() => IsDouble ? Doubles : Array.ConvertAll(Singles.ToArray(), sample => (Complex)sample);

    private void MakeRoom(ArrayReader reader, int blocks)
    {
        (Count, antennas, blockLength) = (blocks, reader.ItemShape[0], reader.ItemLength);
        if (reader.NeedsDouble && doubles.Length < blocks * blockLength)
            doubles = GC.AllocateUninitializedArray<Complex>(blocks * blockLength);
        else if (!reader.NeedsDouble && singles.Length < blocks * blockLength)
            singles = GC.AllocateUninitializedArray<Complex32>(blocks * blockLength);
    }
}
