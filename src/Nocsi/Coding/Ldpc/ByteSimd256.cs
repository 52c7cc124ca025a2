using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>The byte vectors of AVX2.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct ByteSimd256(Vector256<byte> lanes) : IByteSimd<ByteSimd256>
{
    private readonly Vector256<byte> lanes = lanes;

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 operator +(ByteSimd256 left, ByteSimd256 right) => new(left.lanes + right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 operator -(ByteSimd256 left, ByteSimd256 right) => new(left.lanes - right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 operator ^(ByteSimd256 left, ByteSimd256 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 Splat(byte value) => new(Vector256.Create(value));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 Repeat(Vector128<byte> part) => new(Vector256.Create(part));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 AddSigned(ByteSimd256 left, ByteSimd256 right) =>
        new(Vector256.AddSaturate(left.lanes.AsSByte(), right.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 SubtractSigned(ByteSimd256 left, ByteSimd256 right) =>
        new(Vector256.SubtractSaturate(left.lanes.AsSByte(), right.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 AddUnsigned(ByteSimd256 left, ByteSimd256 right) =>
        new(Vector256.AddSaturate(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 SubtractUnsigned(ByteSimd256 left, ByteSimd256 right) =>
        new(Vector256.SubtractSaturate(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 Abs(ByteSimd256 value) => new(Vector256.Abs(value.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 Min(ByteSimd256 left, ByteSimd256 right) => new(Vector256.Min(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 Max(ByteSimd256 left, ByteSimd256 right) => new(Vector256.Max(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 SelectEqual(ByteSimd256 left, ByteSimd256 right, ByteSimd256 whereEqual, ByteSimd256 elsewhere) =>
        new(Vector256.ConditionalSelect(Vector256.Equals(left.lanes, right.lanes), whereEqual.lanes, elsewhere.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 NegateBy(ByteSimd256 value, ByteSimd256 sign) =>
        new(Vector256.ConditionalSelect(Vector256.IsNegative(sign.lanes.AsSByte()).AsByte(), -value.lanes, value.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd256 Lookup(ByteSimd256 table, ByteSimd256 index) => new(Avx2.IsSupported
        ? Avx2.Shuffle(table.lanes, index.lanes)
        : Vector256.ShuffleNative(table.lanes, Min(index - Splat(ByteLookup.Bias), Splat(ByteLookup.LastIndex)).lanes));

    [MethodImpl(Jit.Inline)]
    public static ulong Signs(ByteSimd256 value) => value.lanes.ExtractMostSignificantBits();
}
