using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>
/// A Hermitian form <c>x^H A x</c> near a decided sequence <c>x</c> with pilots <c>p</c>. From <c>A x</c>, <c>A p</c> and the
/// diagonal of <c>A</c> it gives the value for any turn of the data followed by the change of any one symbol.
/// </summary>
internal sealed unsafe class SlotForm<TVector>(int slots, int users)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly SplitMatrix products = new(slots, users + 1);
    private readonly AlignedArray<double> diagonal = new(slots);
    private SplitVector sequence, onSequence;
    private double pilotValue;
    private Complex crossValue;

    public double* Diagonal => diagonal.Start;

    /// <summary>The value at the decided sequence.</summary>
    public double Value { get; private set; }

    /// <summary><c>A</c> times a user's sequence. One past the last user it is <c>A p</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public SplitVector Product(int user) => products.Column(user);

    /// <summary>Centres the form on one user, once its products and diagonal are written.</summary>
    [MethodImpl(Jit.Hot)]
    public void Centre(int user, SplitVector decided, SplitVector pilots)
    {
        (sequence, onSequence) = (decided, Product(user));
        Value = LinearAlgebra<TVector>.Dot(decided, onSequence, slots).Real;
        pilotValue = LinearAlgebra<TVector>.Dot(pilots, Product(users), slots).Real;
        crossValue = LinearAlgebra<TVector>.Dot(decided, Product(users), slots);
    }

    /// <summary>The value at <c>turn x + (1 - turn) p</c>: the data turned, and the pilots as they are.</summary>
    [MethodImpl(Jit.Inline)]
    public double ValueAt(Complex turn) => Value + (1 - turn).Energy() * pilotValue + 2 * turn.Dot((1 - turn) * crossValue);

    /// <summary>The form at a turn, as a function of the symbol in each of a vector's worth of data slots.</summary>
    [MethodImpl(Jit.Hot)]
    public InOneSymbol Around(Complex turn, int slot)
    {
        SplitVector onPilots = Product(users);
        TVector entry = *(TVector*)(Diagonal + slot), a = TVector.Splat(turn.Real), b = TVector.Splat(turn.Imaginary);
        TVector symbolReal = *(TVector*)(sequence.Real + slot), symbolImaginary = *(TVector*)(sequence.Imaginary + slot);
        TVector pilotReal = *(TVector*)(onPilots.Real + slot), pilotImaginary = *(TVector*)(onPilots.Imaginary + slot);

        // What the other data slots contribute turns with them; what the pilots contribute does not.
        TVector dataReal = *(TVector*)(onSequence.Real + slot) - pilotReal - entry * symbolReal;
        TVector dataImaginary = *(TVector*)(onSequence.Imaginary + slot) - pilotImaginary - entry * symbolImaginary;
        TVector pullReal = pilotReal + a * dataReal - b * dataImaginary;
        TVector pullImaginary = pilotImaginary + a * dataImaginary + b * dataReal;
        var terms = new InOneSymbol(default, pullReal + pullReal, pullImaginary + pullImaginary, entry);
        TVector own = terms.At(
            a * symbolReal - b * symbolImaginary, a * symbolImaginary + b * symbolReal,
            symbolReal * symbolReal + symbolImaginary * symbolImaginary);
        return new InOneSymbol(TVector.Splat(ValueAt(turn)) - own, pullReal + pullReal, pullImaginary + pullImaginary, entry);
    }

    /// <summary><c>rest + Re(conj(pull) c) + curvature |c|^2</c> for the symbol <c>c</c>, in each lane.</summary>
    [method: MethodImpl(Jit.Inline)]
    internal readonly struct InOneSymbol(TVector rest, TVector pullReal, TVector pullImaginary, TVector curvature)
    {
        [MethodImpl(Jit.Inline)]
        public TVector At(TVector real, TVector imaginary, TVector energy) => TVector.AddProduct(
            TVector.AddProduct(TVector.AddProduct(rest, curvature, energy), pullReal, real), pullImaginary, imaginary);
    }
}
