using System.Runtime.Intrinsics;

namespace Nocsi.Kernels;

/// <summary>
/// A vector of <see cref="float"/> or <see cref="double"/>, so that each kernel is written once and compiled for every width.
/// The base library has such an interface but keeps it internal. A comparison gives a mask with all bits set where it holds.
/// </summary>
internal unsafe interface ISimd<TSelf, T>
    where TSelf : unmanaged, ISimd<TSelf, T>
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    static abstract TSelf operator *(TSelf left, TSelf right);

    static abstract TSelf operator /(TSelf left, TSelf right);

    static abstract TSelf Splat(T value);

    /// <summary>Repeats two numbers, the parts of one complex number, across the vector.</summary>
    static abstract TSelf SplatPair(T* pair);

    /// <summary>Loads <see cref="Count"/> floats and widens them. For vectors of doubles only.</summary>
    static abstract TSelf LoadWidened(float* source);

    /// <summary><c>sum + left * right</c>, fused where the processor can.</summary>
    static abstract TSelf AddProduct(TSelf sum, TSelf left, TSelf right);

    /// <summary>The same in place, for the hottest loops. An assignment makes the compiler copy the sum.</summary>
    static abstract void Accumulate(ref TSelf sum, TSelf left, TSelf right);

    /// <summary><c>sum -= left * right</c>, in the same way. For vectors of floats only.</summary>
    static abstract void Deduct(ref TSelf sum, TSelf left, TSelf right);

    static abstract TSelf Min(TSelf left, TSelf right);

    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf Abs(TSelf value);

    static abstract TSelf Sqrt(TSelf value);

    /// <summary>For vectors of doubles only.</summary>
    static abstract TSelf Floor(TSelf value);

    static abstract TSelf LessThan(TSelf left, TSelf right);

    static abstract TSelf Select(TSelf mask, TSelf whereSet, TSelf whereClear);

    /// <summary>One bit per lane of a mask, the first lane lowest.</summary>
    static abstract uint Bits(TSelf mask);

    /// <summary>Exchanges each even lane with the next: the two parts of interleaved complex numbers.</summary>
    static abstract TSelf SwapPairs(TSelf value);

    static abstract T Sum(TSelf value);

    /// <summary>The sum of its 128-bit parts: for doubles, that of the even lanes and that of the odd ones.</summary>
    static abstract Vector128<T> Fold(TSelf value);
}
