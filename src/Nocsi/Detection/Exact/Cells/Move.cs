using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Exact;

/// <summary>The part of a symbol that a move sets. The two axes of a square QAM move independently.</summary>
internal enum MoveAxis
{
    Real,
    Imaginary,
    Both,
}

/// <summary>A change to one slot of a sequence.</summary>
internal readonly struct Move
{
    private readonly MoveAxis axis;

    // Kept beside the step, since adding a step to a large point can lose a small one.
    private readonly Complex value;

    [MethodImpl(Jit.Inline)]
    public Move(int layer, MoveAxis axis, Complex value, Complex from)
    {
        (Layer, this.axis, this.value) = (layer, axis, value);
        Step = ApplyTo(from) - from;
    }

    public int Layer { get; }

    /// <summary>What it adds to the symbol.</summary>
    public Complex Step { get; }

    /// <summary>Moves of one group exclude each other.</summary>
    public int Group => 2 * Layer + (axis == MoveAxis.Imaginary ? 1 : 0);

    [MethodImpl(Jit.Inline)]
    public Complex ApplyTo(Complex symbol) =>
        new(axis == MoveAxis.Imaginary ? symbol.Real : value.Real, axis == MoveAxis.Real ? symbol.Imaginary : value.Imaginary);
}
