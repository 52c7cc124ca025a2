using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>
/// A tangent of <c>x^H M x</c> at some anchor u, where <c>M = D - H</c> is positive semidefinite and D is diagonal:
/// <c>x^H M x >= Offset - 2 Re(Push^H x)</c> for every x. It is valid in every cell, and tight in those near its anchor.
/// </summary>
internal sealed unsafe class Tangent(int layers)
{
    private readonly SplitMatrix vectors = new(layers, 2);

    /// <summary><c>-M u</c>.</summary>
    public SplitVector Push => vectors.Column(0);

    /// <summary>D.</summary>
    public double* Diagonal => vectors.Column(1).Real;

    /// <summary><c>-u^H M u</c>, less the rounding of any bound that uses this tangent.</summary>
    public double Offset { get; set; }

    public double LargestDiagonal { get; private set; }

    public void SetDiagonal(double value)
    {
        new Span<double>(Diagonal, layers).Fill(value);
        LargestDiagonal = value;
    }

    [MethodImpl(Jit.Hot)]
    public void SetDiagonal(double* weights, double scale)
    {
        double largest = 0;
        double* diagonal = Diagonal;
        for (int layer = 0; layer < layers; layer++)
            largest = double.MaxNative(largest, diagonal[layer] = scale * weights[layer]);
        LargestDiagonal = largest;
    }
}

/// <summary>A separable bound on q for this threshold, from this tangent, that lies <c>Room</c> below zero.</summary>
internal readonly record struct Bounded(double Room, double Threshold, Tangent Tangent);
