using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>One call to a detector: the blocks going in, and the result that its workers fill.</summary>
internal sealed class Batch(
    SampleBlock samples, Constellation constellation, Pilots pilots, DetectorOptions options, DetectionResult result,
    CancellationToken cancellation)
{
    private readonly bool hasFaintPilots = FaintPilots.AreIn(pilots, constellation);
    private SampleBlock first = samples;

    public Pilots Pilots => pilots;

    public DetectionResult Result => result;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The rows of a block.</summary>
    public int Antennas => first.Antennas;

    /// <summary>The antennas whose noise those rows hold. See <see cref="DetectorOptions.TrueAntennas"/>.</summary>
    public int TrueAntennas { get; } = options.TrueAntennas ?? samples.Antennas;

    /// <summary>The batch that <see cref="Redirect"/> made this one from.</summary>
    private Batch? Source { get; init; }

    /// <summary>The number of blocks in some samples, once their sizes are found to fit the pilots and the noise.</summary>
    public static int CountBlocks(int samples, int antennas, Pilots pilots, NoiseModel? noise)
    {
        Limits.CheckAntennas(antennas);
        noise?.CheckAntennas(antennas);
        (int blocks, int leftOver) = Math.DivRem(samples, antennas * pilots.Slots);
        if (leftOver != 0)
        {
            throw new InvalidInputException(
                $"{samples} samples are no whole number of blocks of {antennas} antennas and {pilots.Slots} slots. " +
                "Check the number of antennas and the length of the pilots.");
        }

        return pilots.Blocks is { } pilotBlocks && pilotBlocks != blocks
            ? throw new InvalidInputException(
                $"The pilots are for {pilotBlocks} blocks, but there are {blocks}. Give a set per block, or one for all.")
            : blocks;
    }

    public SampleBlock Samples(int block) => first.Skip(block);

    /// <summary>
    /// The same batch with its samples elsewhere. It reuses <paramref name="earlier"/> if that was made from it.
    /// </summary>
    public Batch Redirect(SampleBlock elsewhere, Batch? earlier)
    {
        Batch copy = earlier?.Source == this
            ? earlier
            : new Batch(elsewhere, constellation, pilots, options, result, cancellation) { Source = this };
        copy.first = elsewhere;
        return copy;
    }

    /// <summary>Completes a block whose index and channel rows the worker has written.</summary>
    [MethodImpl(Jit.Hot)]
    public void Finish(int block, in Verdict verdict)
    {
        Span<int> indices = result.IndexRows[block];
        Span<Complex> symbols = result.SymbolRows[block];
        ReadOnlySpan<Complex> known = pilots.ForBlock(block), points = constellation.Points;
        for (int at = 0; at < indices.Length; at++)
            symbols[at] = indices[at] < 0 ? known[at] : points[indices[at]];

        int bitsPerUser = result.DataSlots * result.BitsPerSymbol;
        for (int user = 0; user < pilots.Users; user++)
        {
            WriteBits(
                indices.Slice(user * pilots.Slots, pilots.Slots), result.BitRows[block].Slice(user * bitsPerUser, bitsPerUser));
        }

        double freedom = (double)TrueAntennas * (pilots.Slots - pilots.Users);
        double objective = hasFaintPilots && !verdict.Proven
            ? FaintPilots.Objective(Samples(block), symbols, pilots, block)
            : verdict.Objective;
        result.ObjectiveRows.Set(block, objective);
        result.UpperBoundRows.Set(block, verdict.Proven ? objective : Math.Max(verdict.UpperBound, objective));
        result.NoiseVarianceRows.Set(block, freedom > 0 ? Math.Max(verdict.Energy - objective, 0) / freedom : 0);
        result.ProvenRows.Set(block, verdict.Proven);
        result.NodeRows.Set(block, verdict.Nodes);
    }

    /// <summary>Writes the labels of one user's data slots.</summary>
    [MethodImpl(Jit.Inline)]
    public void WriteBits(ReadOnlySpan<int> indices, Span<sbyte> bits)
    {
        int written = 0, width = result.BitsPerSymbol;
        foreach (int index in indices)
        {
            for (int shift = index < 0 ? -1 : width - 1; shift >= 0; shift--)
                bits[written++] = (sbyte)((index >> shift) & 1);
        }

        while (written < bits.Length)
            bits[written++] = -1;
    }
}
