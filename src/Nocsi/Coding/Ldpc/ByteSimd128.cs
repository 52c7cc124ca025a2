using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Nocsi.Kernels;

namespace Nocsi.Coding;

/// <summary>The byte vectors of SSE and NEON.</summary>
[method: MethodImpl(Jit.Inline)]
internal readonly struct ByteSimd128(Vector128<byte> lanes) : IByteSimd<ByteSimd128>
{
    private readonly Vector128<byte> lanes = lanes;

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 operator +(ByteSimd128 left, ByteSimd128 right) => new(left.lanes + right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 operator -(ByteSimd128 left, ByteSimd128 right) => new(left.lanes - right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 operator ^(ByteSimd128 left, ByteSimd128 right) => new(left.lanes ^ right.lanes);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 Splat(byte value) => new(Vector128.Create(value));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 Repeat(Vector128<byte> part) => new(part);

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 AddSigned(ByteSimd128 left, ByteSimd128 right) =>
        new(Vector128.AddSaturate(left.lanes.AsSByte(), right.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 SubtractSigned(ByteSimd128 left, ByteSimd128 right) =>
        new(Vector128.SubtractSaturate(left.lanes.AsSByte(), right.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 AddUnsigned(ByteSimd128 left, ByteSimd128 right) =>
        new(Vector128.AddSaturate(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 SubtractUnsigned(ByteSimd128 left, ByteSimd128 right) =>
        new(Vector128.SubtractSaturate(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 Abs(ByteSimd128 value) => new(Vector128.Abs(value.lanes.AsSByte()).AsByte());

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 Min(ByteSimd128 left, ByteSimd128 right) => new(Vector128.Min(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 Max(ByteSimd128 left, ByteSimd128 right) => new(Vector128.Max(left.lanes, right.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 SelectEqual(ByteSimd128 left, ByteSimd128 right, ByteSimd128 whereEqual, ByteSimd128 elsewhere) =>
        new(Vector128.ConditionalSelect(Vector128.Equals(left.lanes, right.lanes), whereEqual.lanes, elsewhere.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 NegateBy(ByteSimd128 value, ByteSimd128 sign) =>
        new(Vector128.ConditionalSelect(Vector128.IsNegative(sign.lanes.AsSByte()).AsByte(), -value.lanes, value.lanes));

    [MethodImpl(Jit.Inline)]
    public static ByteSimd128 Lookup(ByteSimd128 table, ByteSimd128 index) => new(Ssse3.IsSupported
        ? Ssse3.Shuffle(table.lanes, index.lanes)
        : Vector128.ShuffleNative(table.lanes, Min(index - Splat(ByteLookup.Bias), Splat(ByteLookup.LastIndex)).lanes));

    [MethodImpl(Jit.Inline)]
    public static ulong Signs(ByteSimd128 value) => value.lanes.ExtractMostSignificantBits();
}
