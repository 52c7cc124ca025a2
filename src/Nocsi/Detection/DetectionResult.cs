using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Fading;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>
/// What a <see cref="Detector"/> found in a batch of blocks, as flat arrays whose last index runs fastest.
/// Hand the same result to later calls to reuse its memory.
/// </summary>
public sealed class DetectionResult
{
    /// <summary>An empty result to hand to a detector, which then writes straight into the caller's memory.</summary>
    public DetectionResult(ResultMemory memory)
    {
        ArgumentNullException.ThrowIfNull(memory);
        SymbolRows.Borrow(memory.Symbols);
        IndexRows.Borrow(memory.Indices);
        BitRows.Borrow(memory.Bits);
        LlrRows.Borrow(memory.Llr);
        ChannelRows.Borrow(memory.Channel);
        ChannelPerSlotRows.Borrow(memory.ChannelPerSlot);
        ObjectiveRows.Borrow(memory.Objective);
        UpperBoundRows.Borrow(memory.UpperBound);
        NoiseVarianceRows.Borrow(memory.NoiseVariance);
        ProvenRows.Borrow(memory.Proven);
        NodeRows.Borrow(memory.Nodes);
        LayerNodeRows.Borrow(memory.NodesPerLayer);
    }

    internal DetectionResult()
    {
    }

    /// <summary>The number of blocks.</summary>
    public int Blocks { get; private set; }

    /// <summary>The number of users.</summary>
    public int Users { get; private set; }

    /// <summary>The number of antennas.</summary>
    public int Antennas { get; private set; }

    /// <summary>The block length.</summary>
    public int Slots { get; private set; }

    /// <summary>The number of data slots in a block; where blocks differ, the largest.</summary>
    public int DataSlots { get; private set; }

    /// <summary>The length of a bit label.</summary>
    public int BitsPerSymbol { get; private set; }

    /// <summary><c>[block, user, slot]</c>: the symbols as sent, pilots included.</summary>
    public ReadOnlySpan<Complex> Symbols => SymbolRows.All;

    /// <summary><c>[block, user, slot]</c>: each symbol's index in the constellation, and -1 in pilot slots.</summary>
    public ReadOnlySpan<int> Indices => IndexRows.All;

    /// <summary>
    /// <c>[block, user, data slot, bit]</c>: 0 or 1. A block with fewer than <see cref="DataSlots"/> ends in -1.
    /// </summary>
    public ReadOnlySpan<sbyte> Bits => BitRows.All;

    /// <summary>
    /// <c>[block, user, data slot, bit]</c>: an approximation of <c>ln(P(bit = 1) / P(bit = 0))</c>, and 0 where
    /// <see cref="Bits"/> is -1. Empty unless <see cref="DetectorOptions.Soft"/> is set.
    /// </summary>
    public ReadOnlySpan<float> Llr => LlrRows.All;

    /// <summary>
    /// <c>[block, user, antenna]</c>: the channel estimate. For the exact detectors on a constant channel it is
    /// <c>X conj(x) / |x|^2</c>. Those that follow a channel give that of the last slot.
    /// </summary>
    public ReadOnlySpan<Complex> Channel => ChannelRows.All;

    /// <summary>
    /// <c>[block, user, antenna, slot]</c>: the channel's mean, given the symbols. Empty unless
    /// <see cref="DetectorOptions.ChannelPerSlot"/> is set.
    /// </summary>
    public ReadOnlySpan<Complex> ChannelPerSlot => ChannelPerSlotRows.All;

    /// <summary>The statistics that <see cref="DetectorKind.MlFading"/> used, given or learned. Otherwise null.</summary>
    public FadingStatistics? Fading => Smoother?.Statistics;

    /// <summary>
    /// <c>[block]</c>: <c>f(x) = |X conj(x)|^2 / |x|^2</c>, the energy that the symbols explain. With several users it is the
    /// energy of <c>X</c> in the span of their sequences. For <see cref="DetectorKind.MlFading"/> it is the sum of
    /// <c>z^H W z</c> over the antennas.
    /// </summary>
    public ReadOnlySpan<double> Objective => ObjectiveRows.All;

    /// <summary>
    /// <c>[block]</c>: no sequence has a larger objective than this. In a proven block it equals <see cref="Objective"/>.
    /// </summary>
    public ReadOnlySpan<double> UpperBound => UpperBoundRows.All;

    /// <summary><c>[block]</c>: the noise variance per complex sample, estimated from the energy left unexplained.</summary>
    public ReadOnlySpan<double> NoiseVariance => NoiseVarianceRows.All;

    /// <summary>
    /// <c>[block]</c>: whether it is proven that no sequence has an objective larger by more than 1e-6 relative.
    /// </summary>
    public ReadOnlySpan<bool> Proven => ProvenRows.All;

    /// <summary><c>[block]</c>: the partial sequences whose metric was computed, and the cells that were tested.</summary>
    public ReadOnlySpan<long> Nodes => NodeRows.All;

    /// <summary>
    /// <c>[block, slot]</c>: the nodes in each slot's layer of the tree, and 0 at pilots.
    /// Empty except for <see cref="DetectorKind.Sphere"/>, <see cref="DetectorKind.Tsa"/> and
    /// <see cref="DetectorKind.Exhaustive"/>.
    /// </summary>
    public ReadOnlySpan<long> NodesPerLayer => LayerNodeRows.All;

    /// <summary>Whether LLRs were asked for. Blocks that are all pilots have none even then.</summary>
    internal bool IsSoft { get; private set; }

    internal Smoother? Smoother { get; set; }

    internal Rows<Complex> SymbolRows { get; } = new();

    internal Rows<int> IndexRows { get; } = new();

    internal Rows<sbyte> BitRows { get; } = new();

    internal Rows<float> LlrRows { get; } = new();

    internal Rows<Complex> ChannelRows { get; } = new();

    internal Rows<Complex> ChannelPerSlotRows { get; } = new();

    internal Rows<double> ObjectiveRows { get; } = new();

    internal Rows<double> UpperBoundRows { get; } = new();

    internal Rows<double> NoiseVarianceRows { get; } = new();

    internal Rows<bool> ProvenRows { get; } = new();

    internal Rows<long> NodeRows { get; } = new();

    internal Rows<long> LayerNodeRows { get; } = new();

    /// <summary>
    /// The downlink weights <c>conj(h) / |h|</c>, one per antenna, that steer the most power to a user over a reciprocal channel.
    /// They are zero when the channel estimate is.
    /// </summary>
    public Complex[] BeamformingWeights(int block, int user = 0)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)block, (uint)Blocks, nameof(block));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)user, (uint)Users, nameof(user));
        var weights = new Complex[Antennas];
        Steer(ChannelRows[block].Slice(user * Antennas, Antennas), weights);
        return weights;
    }

    /// <summary>Writes the <see cref="BeamformingWeights"/> of all blocks: <c>[block, user, antenna]</c>.</summary>
    public void CopyBeamformingWeights(Span<Complex> weights)
    {
        ReadOnlySpan<Complex> channel = Channel;
        ArgumentOutOfRangeException.ThrowIfLessThan(weights.Length, channel.Length, nameof(weights));
        for (int at = 0; at < channel.Length; at += Antennas)
            Steer(channel.Slice(at, Antennas), weights.Slice(at, Antennas));
    }

    [MethodImpl(Jit.Hot)]
    internal static void Steer(ReadOnlySpan<Complex> channel, Span<Complex> weights)
    {
        // Squares of very small or very large gains leave the range of a double, so those are rescaled first.
        double energy = channel.Energy(), scale = energy < 1e-200 ? 1e200 : energy > 1e200 ? 1e-200 : 1;
        if (scale != 1)
        {
            for (int antenna = 0; antenna < channel.Length; antenna++)
                weights[antenna] = channel[antenna] * scale;
            channel = weights;
            energy = channel.Energy();
        }

        double gain = energy > 0 ? 1 / Math.Sqrt(energy) : 0;
        for (int antenna = 0; antenna < channel.Length; antenna++)
            weights[antenna] = new Complex(channel[antenna].Real * gain, -channel[antenna].Imaginary * gain);
    }

    internal void Reshape(
        int blocks, int antennas, Pilots pilots, int bitsPerSymbol, bool soft, bool layered, bool perSlot = false)
    {
        int bits = pilots.Users * pilots.DataSlots * bitsPerSymbol;
        SymbolRows.Reshape(blocks, pilots.Users * pilots.Slots);
        IndexRows.Reshape(blocks, pilots.Users * pilots.Slots);
        BitRows.Reshape(blocks, bits);
        LlrRows.Reshape(blocks, soft ? bits : 0);
        ChannelRows.Reshape(blocks, pilots.Users * antennas);
        ChannelPerSlotRows.Reshape(blocks, perSlot ? antennas * pilots.Slots : 0);
        ObjectiveRows.Reshape(blocks, 1);
        UpperBoundRows.Reshape(blocks, 1);
        NoiseVarianceRows.Reshape(blocks, 1);
        ProvenRows.Reshape(blocks, 1);
        NodeRows.Reshape(blocks, 1);
        LayerNodeRows.Reshape(blocks, layered ? pilots.Slots : 0);
        (Blocks, Users, Antennas, Slots) = (blocks, pilots.Users, antennas, pilots.Slots);
        (DataSlots, BitsPerSymbol) = (pilots.DataSlots, bitsPerSymbol);
        IsSoft = soft;
        Smoother = null;
    }
}
