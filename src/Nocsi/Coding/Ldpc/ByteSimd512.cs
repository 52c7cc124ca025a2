using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>The byte vectors of AVX-512.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct ByteSimd512(Vector512<byte> lanes) : IByteSimd<ByteSimd512>
{
    private readonly Vector512<byte> lanes = lanes;

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 operator +(ByteSimd512 left, ByteSimd512 right) => new(left.lanes + right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 operator -(ByteSimd512 left, ByteSimd512 right) => new(left.lanes - right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 operator ^(ByteSimd512 left, ByteSimd512 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 Splat(byte value) => new(Vector512.Create(value));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 Repeat(Vector128<byte> part) => new(Vector512.Create(part));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 AddSigned(ByteSimd512 left, ByteSimd512 right) =>
        new(Vector512.AddSaturate(left.lanes.AsSByte(), right.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 SubtractSigned(ByteSimd512 left, ByteSimd512 right) =>
        new(Vector512.SubtractSaturate(left.lanes.AsSByte(), right.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 AddUnsigned(ByteSimd512 left, ByteSimd512 right) =>
        new(Vector512.AddSaturate(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 SubtractUnsigned(ByteSimd512 left, ByteSimd512 right) =>
        new(Vector512.SubtractSaturate(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 Abs(ByteSimd512 value) => new(Vector512.Abs(value.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 Min(ByteSimd512 left, ByteSimd512 right) => new(Vector512.Min(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 Max(ByteSimd512 left, ByteSimd512 right) => new(Vector512.Max(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 SelectEqual(ByteSimd512 left, ByteSimd512 right, ByteSimd512 whereEqual, ByteSimd512 elsewhere) =>
        new(Vector512.ConditionalSelect(Vector512.Equals(left.lanes, right.lanes), whereEqual.lanes, elsewhere.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 NegateBy(ByteSimd512 value, ByteSimd512 sign) =>
        new(Vector512.ConditionalSelect(Vector512.IsNegative(sign.lanes.AsSByte()).AsByte(), -value.lanes, value.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd512 Lookup(ByteSimd512 table, ByteSimd512 index) => new(Avx512BW.IsSupported
        ? Avx512BW.Shuffle(table.lanes, index.lanes)
        : Vector512.ShuffleNative(table.lanes, Min(index - Splat(ByteLookup.Bias), Splat(ByteLookup.LastIndex)).lanes));

    [MethodImpl(Jit.Inline)]
    public static ulong Signs(ByteSimd512 value) => value.lanes.ExtractMostSignificantBits();
}
