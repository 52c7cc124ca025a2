using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>One call to a detector: the blocks going in, and the result that its workers fill.</summary>
internal sealed class Batch(
    SampleBlock first, Constellation constellation, Pilots pilots, DetectorOptions options, DetectionResult result,
    CancellationToken cancellation)
{
    public Pilots Pilots => pilots;

    public DetectionResult Result => result;

    public CancellationToken Cancellation => cancellation;

    /// <summary>The rows of a block.</summary>
    public int Antennas => first.Antennas;

    /// <summary>The antennas whose noise those rows hold. See <see cref="DetectorOptions.TrueAntennas"/>.</summary>
    public int TrueAntennas { get; } = options.TrueAntennas ?? first.Antennas;

    public SampleBlock Samples(int block) => first.Skip(block);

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
        result.ObjectiveRows.Set(block, verdict.Objective);
        result.UpperBoundRows.Set(block, verdict.Proven ? verdict.Objective : Math.Max(verdict.UpperBound, verdict.Objective));
        result.NoiseVarianceRows.Set(block, freedom > 0 ? Math.Max(verdict.Energy - verdict.Objective, 0) / freedom : 0);
        result.ProvenRows.Set(block, verdict.Proven);
        result.NodeRows.Set(block, verdict.Nodes);
    }

    [MethodImpl(Jit.Inline)]
    private void WriteBits(ReadOnlySpan<int> indices, Span<sbyte> bits)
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
