using System.Numerics;

namespace Nocsi;

/// <summary>
/// Memory of the caller's own for the arrays of a <see cref="DetectionResult"/>, in the layouts that it describes.
/// Each must be long enough for the batch. An array that is left empty is kept by the result, as usual.
/// </summary>
public sealed class ResultMemory
{
    /// <summary>For <see cref="DetectionResult.Symbols"/>.</summary>
    public Memory<Complex> Symbols { get; init; }

    /// <summary>For <see cref="DetectionResult.Indices"/>.</summary>
    public Memory<int> Indices { get; init; }

    /// <summary>For <see cref="DetectionResult.Bits"/>.</summary>
    public Memory<sbyte> Bits { get; init; }

    /// <summary>For <see cref="DetectionResult.Llr"/>.</summary>
    public Memory<float> Llr { get; init; }

    /// <summary>For <see cref="DetectionResult.Channel"/>.</summary>
    public Memory<Complex> Channel { get; init; }

    /// <summary>For <see cref="DetectionResult.ChannelPerSlot"/>.</summary>
    public Memory<Complex> ChannelPerSlot { get; init; }

    /// <summary>For <see cref="DetectionResult.Objective"/>.</summary>
    public Memory<double> Objective { get; init; }

    /// <summary>For <see cref="DetectionResult.UpperBound"/>.</summary>
    public Memory<double> UpperBound { get; init; }

    /// <summary>For <see cref="DetectionResult.NoiseVariance"/>.</summary>
    public Memory<double> NoiseVariance { get; init; }

    /// <summary>For <see cref="DetectionResult.Proven"/>.</summary>
    public Memory<bool> Proven { get; init; }

    /// <summary>For <see cref="DetectionResult.Nodes"/>.</summary>
    public Memory<long> Nodes { get; init; }

    /// <summary>For <see cref="DetectionResult.NodesPerLayer"/>.</summary>
    public Memory<long> NodesPerLayer { get; init; }
}
